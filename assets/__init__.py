"""The asset graph: one module for each group in the Dagster UI."""
