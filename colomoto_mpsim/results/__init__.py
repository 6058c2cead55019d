"""Results, with their tables, plots and saved files."""
