"""Bank capital buffers."""
