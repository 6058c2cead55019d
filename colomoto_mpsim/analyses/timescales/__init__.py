"""`timescales`: what changes when one component alone has depth.

The model is run at depth 1, at full depth, and once for each component that is tried: that one has
full depth, and all the others depth 1. A component that cannot change, or that regulates none that
can, is not run, since its change is exactly 0.

A *change* is a read-out's mean less that at depth 1. The bounds of all the changes hold together. A
component *acts* if the bounds of one of its changes leave out 0. The page and the plot both count
any other as making no change alone, and the page says how large a change could still hide.
"""
