# SPDX-License-Identifier: GPL-3.0-or-later
"""What every part uses: errors, checks of names and numbers, and files."""
