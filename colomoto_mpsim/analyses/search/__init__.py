"""`search`: the best sets of interventions."""
