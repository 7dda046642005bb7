"""The medium: crusts, positions and mantle rays."""
