"""What a project keeps: the Workbench's settings, and results that travel with it."""
