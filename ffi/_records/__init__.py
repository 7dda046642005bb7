"""From record files to judged, windowed traces."""
