"""`python -m trochos` is the command line."""

import sys

from trochos.cli import main

if __name__ == "__main__":
    sys.exit(main())
