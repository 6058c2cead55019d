"""The ``mpsim`` command as a process of its own."""

import gc
import sys

# Importing numba and pandas makes some 100,000 objects that last, and Python's default of 700
# has the collector go over them again and again.
_OBJECTS_BETWEEN_COLLECTIONS = 100_000


def run() -> int:
    """`cli.main`, with the garbage collector tuned. The library itself never touches that."""
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    from colomoto_mpsim.cli import main

    status = main()
    gc.freeze()  # spares the collections that Python makes as it exits
    return status


if __name__ == "__main__":
    sys.exit(run())
