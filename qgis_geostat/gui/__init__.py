"""The Workbench. Pages edit one `Session`, and all long work runs the Processing code in tasks."""
