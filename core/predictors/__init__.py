"""The one path from samples to a predictor. docs/development.md describes it."""
