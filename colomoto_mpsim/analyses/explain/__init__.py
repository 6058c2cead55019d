"""`explain`: why a mutant acts, and what an outcome hangs on.

It gives two kinds of answer, each from a folder that tells its own method.

`experiments`
    What simulated experiments show: the *chain* of interactions by which a mutation acts, and the
    events whose *timing* decides the outcome. These are causes. `mechanism` holds them as plain
    data, which `page`, `table` and `plot` show.
`routes`
    Short ways to the outcome that each run's events allow, with their shares. These are ways that
    are possible, and not causes.

`call` reads the arguments and asks for both, and `result` joins them.
"""
