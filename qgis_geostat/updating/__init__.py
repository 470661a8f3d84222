"""Results that remember how they were made: their marks, their menu, and making them again."""
