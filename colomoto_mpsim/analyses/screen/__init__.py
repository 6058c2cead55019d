"""`screen`: every mutant under every dynamics, with verdicts and rankings.

Terms
-----
- A *cell* is one simulation: a member, a condition, a mutant and a dynamics. The wild type counts
  as the first mutant.
- A *row* is what a table is about: a read-out, a phenotype or an attractor.
- A *change* is a mutant's mean of a row less the wild type's, under the same condition and
  dynamics. An ensemble's members are pooled first.
- An *effect* is one mutant's changes of one row under all the dynamics. It has one *verdict*, which
  says whether they agree. `results/stats/verdicts.py` has the rule.

Method
------
1. `call` makes a design of all the cells, and runs each once, with the same number of runs or to
   the same precision. Only the counts of where runs ended are kept.
2. Everything else is worked out from those counts when it is asked for. So a saved screen can
   answer new questions, at any confidence and tolerance.
3. A table's intervals are widened for the number of its changes, by Bonferroni's rule. They are
   made three times, for the time averages that oscillations may have, and a verdict that differs
   among the three is marked.

| Question | Table | Page | Plot |
|---|---|---|---|
| What does each mutant change? | `effects` | `page`, `largest`, `changes` | `effects_plot` |
| Which mutant is best, at its worst? | `ranking` | `ranking_page` | `ranking_plot` |
| What does a pair do beyond its parts? | `splits`, `synergy` | `ranking_page` | `ranking_plot` |
| Which member responds? | `members` | `cohort_table` | `members_plot` |

`result` is the public `Screen`. It inherits its tables from `tables` and `members`, and adds its
plots, its `report` and its files. The page ends with the `next_call`, which explains the largest
depth-sensitive effect. `mutants` makes the usual lists of mutants.
"""
