# SPDX-License-Identifier: GPL-3.0-or-later
"""The two ways in which a command ends badly, each with a message meant for the user."""


class InputError(ValueError):
    """Bad input. The message is one line: the flag or file, the cause, and what is allowed."""


class RunError(RuntimeError):
    """Good input, but the run failed."""
