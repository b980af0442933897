"""Graphs from objects in memory. No library that defines one is imported here."""
