import sys

from mortgui.cli import main

sys.exit(main())
