"""Plots. Only these modules import matplotlib, and only when a plot is asked for."""
