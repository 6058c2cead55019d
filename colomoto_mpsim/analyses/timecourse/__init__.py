"""`timecourse`: the read-outs along time.

Runs follow the clock to the last time, which is cut into evenly spaced *points*. No run is kept.
Whenever a run changes the joint value of the read-outs, the kernel moves it from one count to
another, from the next point on. Summing those changes along time gives the runs that have each
joint value at each point. These counts are a `Series`, of which there is one for each dynamics.

An ensemble's members all take as many runs, so that their series pool by adding up.

`call` reads the arguments, `sampling` takes the runs, and `series` holds and saves the counts.
`result` and `plot` show them.
"""
