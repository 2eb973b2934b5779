# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Tab key offers as the value of a flag or an argument."""

from collections.abc import Callable, Iterable
from typing import Any

import click
from click.shell_completion import CompletionItem

_PATH_KINDS = {"FILE": "file", "WHERE": "file", "SOURCE": "file", "FOLDER": "dir"}


def offering(names: Callable[[], Iterable[str]]) -> Callable[[Any, Any, str], list[str]]:
    """For ``shell_complete``: these names, also as the last item of a comma list."""

    def complete(_context: Any, _parameter: Any, typed: str) -> list[str]:
        earlier, comma, begun = typed.rpartition(",")
        fitting = (name for name in names() if name.startswith(begun.lower()))
        return [earlier + comma + name for name in fitting if name not in earlier.split(",")]

    return complete


class _PathAsText(click.types.StringParamType):
    def __init__(self, kind: str) -> None:
        self._kind = kind

    def shell_complete(self, ctx: Any, param: Any, incomplete: str) -> list[CompletionItem]:
        return [CompletionItem(incomplete, type=self._kind)]


def completing_paths(command: click.Command) -> click.Command:
    """Lets the shell complete the flags whose placeholders stand for paths."""
    for parameter in command.params:
        if parameter.type is click.STRING and parameter.metavar in _PATH_KINDS:
            parameter.type = _PathAsText(_PATH_KINDS[parameter.metavar])
    return command
