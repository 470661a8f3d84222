"""How results were made, whether they are up to date, and making them again."""
