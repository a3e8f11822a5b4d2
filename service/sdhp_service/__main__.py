"""`python -m sdhp_service` is the `sdhp` command."""

import sys

from sdhp_service.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
