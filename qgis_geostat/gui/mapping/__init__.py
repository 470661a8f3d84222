"""The settings, previews and runs of a map, which several jobs share."""
