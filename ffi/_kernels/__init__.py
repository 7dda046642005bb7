"""Compiled loops, built from ext/. They trust their arguments: callers validate."""
