"""The constrained least-squares problem and its solution."""
