"""File formats in, tables out."""
