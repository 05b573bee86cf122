import sys

from faultyris.cli import main

sys.exit(main())
