"""Observations: reading, correcting, windowing and judging them."""
