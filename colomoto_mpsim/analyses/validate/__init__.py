"""`validate`: a model against a table of experiments.

Terms
-----
- A *row* is one experiment: a start, a mutation, a read-out, and what is expected of its mean.
- A *check* is one row, in one member, under one dynamics. Each check gets a verdict.
- A *cell* is one simulation: a member, a start, a mutant and a dynamics. Checks that differ only in
  their read-out or their expectation share a cell. A check of a change reads two cells: its own,
  and its *baseline*, which is that of the row's ``versus``.
- A row's *control* is the same row with its mutations erased. It gives ``wild_type_passes``.
- A *look* gives a cell more runs, after which its checks are judged again.

Method
------
1. Each row is fitted to each member (`fitting`). Members of which the rows ask the same are checked
   together, in one study for each time at which runs are read.
2. Every cell has a first look, of 512 runs (`looks`), in which many share the lanes. The controls
   are checked beside the rows.
3. Each check gets an interval from all the runs of its cells (`checks`). It passes if that lies
   within what is expected, fails if it lies outside, and is otherwise undecided. The rule is
   `Expected`, which a search's requirements share.
4. The cells of the undecided checks have another look, which doubles their runs. That goes on until
   each check is decided, has had all its runs, or has so many unresolved ones that no number of
   runs would decide it.
5. No interval can decide ``> 0`` for a fate that never comes. So where a cell has had all its runs,
   and all gave the same value, that value is judged in place of the interval.

To stop as soon as an interval looks good would be to cheat, unless every interval that might have
been seen is right. So the level is corrected for all of them in advance, by Bonferroni's rule: for
every check, at every look. Step 5 aside, the chance of any wrong verdict is then at most
1 - ``confidence``. There are no more controls than rows, so the same holds of those.

`result` is the public `Validation`. It keeps the figures as a `table`, which `page` and `plot`
show. The page ends with the `next_calls`, which explain the first failures.
"""
