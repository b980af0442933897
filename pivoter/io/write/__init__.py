"""Results out: as text, Parquet or a plot."""
