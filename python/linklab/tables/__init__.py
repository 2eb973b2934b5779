# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of error rates, as we and as spreadsheets save them: bytes, rows, cells, curves."""
