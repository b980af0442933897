"""The global count: its rules, recursion, plans and groups."""
