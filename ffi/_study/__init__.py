"""Whole jobs, from a config to a result."""
