"""Estimates, their bounds and differences, and verdicts. These see arrays, and no model."""
