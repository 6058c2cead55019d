"""The search for the best sets of interventions. ``docs/method.md`` has its reasons."""
