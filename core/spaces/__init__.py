"""Fences and barriers, as a `Space` in which to measure distances."""
