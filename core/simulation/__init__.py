"""Gaussian random fields. They are on the model's scale and have mean zero."""
