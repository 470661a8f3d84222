"""Each tool, declared once. The forms, the commands, the functions and the reference follow."""
