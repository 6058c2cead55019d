"""`validate`: a model against a table of experiments."""
