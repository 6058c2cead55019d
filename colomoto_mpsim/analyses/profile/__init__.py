"""`depth_profile`: the propensities at depth 1, 2, … until they stop changing."""
