"""`python -m hazardlib` runs the command."""

import sys

from hazardlib.cli import main

if __name__ == "__main__":
    sys.exit(main())
