"""Depth and rate laws, the kernels that sample steps, and the trap-space solver."""
