"""Drawing on matplotlib axes, for reports and the Workbench alike. pyplot is never used."""
