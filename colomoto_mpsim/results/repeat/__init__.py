"""How a result can be made again: the script under a report's "How to repeat it".

The script is a `Call` of the result's analysis. Its arguments come from two places.

1. Most are *resolved*: read back from what the result holds anyway, such as its start, mutants,
   read-outs and dynamics. So they are the same however the user spelt them, they need no file but
   the model's, and a result of any release has them.
2. The others are *given*: each analysis copies its arguments as plain data, and the result keeps
   those that it cannot resolve. They are the model, and such things as a table of experiments, or
   a start that is kept only as a hash. A new argument of an analysis lands here with no more work.

A *step* is a call whose value gets a variable in the script: a model, an ensemble, or an earlier
result. Other calls, such as ``mpsim.Dynamics(2)``, are written in place. What is neither resolved
nor given, such as another tool's live object, is a step that is *missing*, and says what it was.

- `calls` copies what is given.
- `resolved` reads the rest from a result, with `literals` for its starts and its rules.
- `saved` lists a call's steps as JSON, in which files have lost their folders.
- `script` writes them as Python. All that a user gave becomes a literal.
"""
