import sys

from colorot.cli import main

sys.exit(main())
