#!/usr/bin/env python
"""The ``deepia`` command, for use in a checkout."""

from reviewer.cli import main

if __name__ == "__main__":
    main()
