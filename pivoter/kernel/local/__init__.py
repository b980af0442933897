"""Counts for each vertex and edge: credits, and the table of rows."""
