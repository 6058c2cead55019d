"""`search`: the best sets of interventions, among more than a screen could take.

A search is a problem of best-arm identification. It keeps bounds on the means of every set, and
gives its runs to the sets whose bounds do not yet tell whether they belong in the list.

Terms
-----
set, part
    A set has a few `interventions`. Its parts are its proper subsets. The empty set is the
    *untreated* model. Sets go by numbers (`candidates`).
arm
    One mean that every set has: of one read-out, under one dynamics and one condition. The *goal
    arms* are those of the read-out to move, and the others are those of `requirements` (`arms`).
value
    The greatest mean among a set's goal arms. These are scaled to go from 0 to 1, and turned so
    that lower is always better.
bounds, guesses
    Each mean has a confidence sequence, which holds however often it is looked at. The risk is
    split over all the sets and arms. Only these bounds decide anything. Guesses, which are plain
    averages, only choose where the next runs go (`standings`).
threshold
    A set is ruled out once the lower bound on its value is above its threshold.
proven, open, exhausted
    A set is proven when its bounds show that it is fit for the list. It is open while the promise
    neither lists it nor may leave it out. An open set is exhausted when more runs would not help,
    because too many are unresolved, or because a mean lies on the bound of a requirement.

The algorithm
-------------
Runs are taken in rounds (`rounds`), in which each lane holds the components of its own set
(`sampler`). The first round samples the untreated model. Each later one does one of two things.

1. A *first pass* gives a few runs each to a wave of unseen sets, and most are ruled out
   (`first_pass`). Smaller sets come first, and within a size those whose parts look best.
2. A *refinement* gives more runs to the arms that a *review* asks for. The review applies the
   promise to the bounds. It tells which sets are listed and which are open, and asks for the runs
   that would settle those. There are two promises: the best few sets (`top`), or every least set
   that reaches a target (`target`). What they share is in `promise`.

When it is finished
-------------------
A search stops when no set is unseen and the review asks for no run, or else when its budget is
spent (`Rounds._take_round`). A review asks for runs while an open set is not exhausted, and for a
few thousand more that make the list itself reliable. The result is *complete* if no set is unseen
and every open set is exhausted. Those are reported as undecided. If it is not complete, its
tolerance is widened until the promise holds of the other open sets too (`conclusion`).

The listed sets and their parts are then screened with fresh runs, so that the luck which got them
listed is not in their figures (`call`, and `result` with its `table`, `page` and `plot`). Other
fresh runs tell what the list owes to `oscillations`, to pooling and to ties (`rechecks`).

No clock steers anything, and each round follows from the `state` alone. So a seed fixes the result
on any number of cores, and a checkpoint has only that state to keep. One that rests on a fault of
`earlier_releases` is computed again.
"""
