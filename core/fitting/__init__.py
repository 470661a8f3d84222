"""From samples to a model: least squares, likelihood and the automatic choice."""
