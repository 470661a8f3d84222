"""Results as layers and files."""
