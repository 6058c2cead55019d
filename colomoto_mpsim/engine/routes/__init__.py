"""From runs to routes: the events that an outcome rests on, and the lock that keeps it."""
