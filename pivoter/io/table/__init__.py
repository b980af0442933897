"""Which columns of a table are the edges."""
