"""Explaining by experiment: change the model in one small way, and see what the outcome does.

Terms
-----
share
    The part of the runs that have the outcome.
effect
    The mutant's share less the wild type's.
variation
    The model of one experiment: with some of the mutation, some cuts, some delays.
cut
    ``A:B%v`` makes B read A as v, whatever A does.
shift
    A component that is higher, or lower, in the mutant than in the wild type at some time.
link
    An interaction between two shifts that passes two tests, each by a quarter of the effect.
    *Give*: in the wild type, a cut to the mutant's side moves the share towards the mutant's.
    *Take*: in the mutant, a cut to the other side moves it back.
context
    Further changes under which a test is made, so that a parallel path does not hide a link.
chain
    A path of links from what the mutation changes. It is *complete* if it reaches the outcome.
delay
    A component's rise, or its fall, made a hundred times slower.
rival
    An event whose delay makes the outcome likelier.

Method
------
`inquiry` leads these steps, and shares the budget of runs among them.

1. It measures the effect, or with no mutation the share, under each dynamics, and keeps the two
   under which that is least and greatest.
2. `shifts` compares the mutant with the wild type at a dozen times. `links` tests the interactions
   among the shifts, outwards from the mutation. `chains` picks the paths to tell.
3. `timing` tries each delay upstream of the outcome, and then several rivals together. It also
   fixes each random start value, and looks for holds that bring an outcome which never comes.
4. So many tests have been looked at that the best of them flatter. So `confirmation` runs again,
   afresh, all that is to be told, and only what it shows is kept.

`subject` turns a variation into a model, and `lab` takes its runs.
"""
