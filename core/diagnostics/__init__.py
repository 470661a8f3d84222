"""Looking at the data, and testing the assumptions behind a model."""
