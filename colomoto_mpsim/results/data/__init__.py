"""What results hold: outcomes, the grid of a study, and where its runs ended."""
