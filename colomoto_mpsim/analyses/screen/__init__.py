"""`screen`: every mutant under every dynamics, with verdicts and rankings."""
