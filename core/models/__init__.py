"""Models as immutable values: families, structures, trend, transform and the model file."""
