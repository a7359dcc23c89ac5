#!/usr/bin/env python
"""The `kraal` command, run from a checkout."""

import sys

from poa.site.cli import main

if __name__ == "__main__":
    sys.exit(main())
