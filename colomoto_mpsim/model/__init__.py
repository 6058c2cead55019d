"""The normalised network: rules, signs, levels, mutations and initial states."""
