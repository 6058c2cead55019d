"""`successors` and `trajectories`: single steps, and runs that keep every state."""
