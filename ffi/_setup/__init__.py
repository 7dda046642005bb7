"""Starting a study: a first config, and its records."""
