"""The one path by which points enter: tables, numbers held as text, coordinates and checks."""
