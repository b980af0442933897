"""A module for each format of graph file, and `detect`, which tells them apart."""
