"""Sets of up to 16 vertices, which are counted without recursion."""
