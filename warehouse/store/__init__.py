"""The DuckDB store: observations as changes, as-of reads, and finished editions."""
