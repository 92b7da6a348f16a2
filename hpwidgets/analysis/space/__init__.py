"""Many patches, joined by dispersal."""
