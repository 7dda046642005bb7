"""Forward physics: what unit slip on a subfault does at a station."""
