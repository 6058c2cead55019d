"""`timecourse`: the read-outs along time, from one set of runs that is read at each point."""
