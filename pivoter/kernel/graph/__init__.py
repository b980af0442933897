"""Parsing edge lines, building adjacency arrays, and ordering vertices."""
