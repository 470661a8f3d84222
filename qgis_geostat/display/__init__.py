"""Results in the project: their styles, their place in the layer list, and reloading them."""
