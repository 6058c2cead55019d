"""Tables about components: starts, conditions, mutants and cohorts are all read here.

Four rules hold for every table.

1. Everything is accounted for. Each row and column is entered in a `record`, as used or as passed
   over with a reason.
2. What could matter is never passed over quietly. It stops the call or gives a warning, and the
   message has the choice of a `Sheet` that settles it.
3. A cell means something only by its title and by words that are known: see `titles` and `calls`.
4. A format with a specification has a reader of its own in `downloads`, chosen by its header.

A table goes through these steps, whatever its size.

========== =========================================================================================
`stream`   finds the header, and gives the rows one by one, without comments and repeated headers
`frame`    keeps of them what may be needed, so that a genome shrinks to the model's genes
`layouts`  finds whether it is *wide*, *turned* or *long*, and its columns of names and of values
`matrix`   takes out the cells, by member and component
`table`    checks them, and gives a `Table` with its record
========== =========================================================================================

A *member* is whatever has a cell for each component: a patient, a mutant, a condition or a start.
A *stray* is a title or a gene that names no component. `mutant_lists` reads the tables whose cells
are mutations' texts, and not levels.
"""
