# SPDX-License-Identifier: GPL-3.0-or-later
"""``python -m gnuradio.linklab`` is the ``linklab`` command."""

from .cli import main

if __name__ == "__main__":
    main()
