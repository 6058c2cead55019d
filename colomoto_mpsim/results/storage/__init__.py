"""Results as files: the saved format, its older forms, and CSV."""
