"""Starts MortGUI from a checkout; it takes the same arguments as the `mortgui` command."""

import sys

from mortgui.cli import main

if __name__ == "__main__":
    sys.exit(main())
