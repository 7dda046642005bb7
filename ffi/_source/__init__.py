"""The earthquake: fault geometry, rupture front and slip."""
