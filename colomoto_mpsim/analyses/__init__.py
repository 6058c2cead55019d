"""The analyses: simulate, solve, screen, compare and their kin."""
