"""``python -m hpwidgets`` is the same as the ``hpwidgets`` command."""

import sys

from hpwidgets.app.cli import main

if __name__ == "__main__":
    sys.exit(main())
