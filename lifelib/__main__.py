"""Lets ``python -m lifelib`` run the command line."""

import sys

from lifelib.cli import main

if __name__ == "__main__":
    sys.exit(main())
