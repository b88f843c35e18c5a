"""`python -m blinova`."""

import sys

from blinova.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
