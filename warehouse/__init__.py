"""Series catalogue, file readers, live sources and the DuckDB store."""
