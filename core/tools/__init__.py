"""One function for each tool. Processing, the Workbench and the command line all call these."""
