"""The TOML config: its schema, loading and overrides."""
