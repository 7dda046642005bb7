"""Files that results and slip models are stored in."""
