"""`witness`: one set of parameters under which a network's equations reach an outcome.

A *lock* is a set of values that keep each other, and that make the outcome hold. `engine.kinetics`
has the equations.

1. `starts` asks the solver whether any lock is within reach. If none is, no kinetics can get
   there. From a random start, it draws states that can.
2. `explain` gives *routes* from such a state: the events that some Boolean runs rest on.
3. `candidates` turns a route into parameters. Its components are quick and the others slow, and
   each threshold favours the value that the route reads. Then come sharper parameters, then
   jittered ones, and then the next route. Plain draws from the two laws are the last resort.
4. `finding` tries the candidates in the quick integrator, and `locks` looks for a lock in the
   levels at which each one ends.
5. `course` solves the first such candidate again, with scipy's LSODA. It is a witness only if that
   takes it into the lock's *box*, in which each of the lock's levels is near its value. `locks`
   has shown that no run can leave that box.

`result`, `page`, `plot` and `sbml` show and save what was found.
"""
