"""Every assumption, as sections of zarisk.toml. These modules import nothing heavier than pydantic."""
