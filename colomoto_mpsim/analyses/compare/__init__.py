"""`compare`: our dynamics beside other simulators, on the same read-outs."""
