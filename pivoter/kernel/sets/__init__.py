"""Bit sets, and the bit matrices of subgraphs."""
