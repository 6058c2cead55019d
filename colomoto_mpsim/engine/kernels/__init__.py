"""Numba kernels on plain arrays. ``docs/method.md`` explains them in the same words."""
