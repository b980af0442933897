"""Building and ordering a graph on threads, from the passes of `kernel.graph`."""
