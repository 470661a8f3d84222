"""Yield logs, management zones and prescriptions."""
