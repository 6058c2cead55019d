"""Tables about components: initial states, conditions, mutants and cohorts are all read here."""
