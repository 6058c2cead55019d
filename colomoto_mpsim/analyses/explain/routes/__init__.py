"""Routes: each run that has the outcome is cut down to a short way there, and the ways are counted.

A route is a way that the run's events allow. It is not all that the run did, nor why.

Terms
-----
event
    A component changes. It *reads* values of its regulators that suffice for its rule.
late read
    A read of a value that its component has since left. It needs a deep step, flips at one
    instant, or a pulse. The public tables count these as ``races``.
lock
    Values that keep each other for ever, and make the outcome hold. None can be dropped.
route
    A lock, and events after which it holds. Routes with the same lock and events count as one.
way back
    The event by which a component returns to a start value that the lock needs.
path
    The states of a run, on the components upstream of the outcome.

Method
------
1. `tracing` takes runs one step at a time, and keeps the path of each until a state holds a lock.
2. `ancestry` goes along the path. Each event, the first time, takes the reads with the fewest
   events behind them. That number is the event's *cost*.
3. `cutting` takes a lock from the first state that holds one, and prefers cheap values. It gathers
   the events behind the lock, and drops them, the costliest first, while the rest still reach it.
4. `ordering` puts what is left in an order with few late reads.
5. Step 3 may drop an event at the price of a late read, which only a deep step can make. So if a
   run that took none is left with a late read, it is cut again: its own flips are traced back from
   the lock, and only those are dropped whose loss adds no late read.

Wherever two choices are as good, the run's *ties* decide: a random number for each component, drawn
anew for each run. So the order of a model's components favours no route.

`literals` has the notation for values and sets of them, and `logic` what the rules give on those.
`records` has what a cut gives. `sampling` shares the runs out, `table` counts their routes,
`saving` spells those, and `page` and `plot` show them.
"""
