"""Comparing two commits by timing them in turn: ``pivoter compare --commits``."""
