import sys

from colomoto_mpsim.cli import main

if __name__ == "__main__":
    sys.exit(main())
