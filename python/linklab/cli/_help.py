# SPDX-License-Identifier: GPL-3.0-or-later
"""Help that lists the flags under headings."""

from collections.abc import Iterable
from typing import Any

import click

FIRST_HEADING = "Start here"


class Flag(click.Option):
    """An option that knows its heading."""

    def __init__(self, *arguments: Any, heading: str, **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self.heading = heading


def flag(heading: str, *names: str, **keywords: Any) -> Any:
    """A decorator like ``click.option``."""
    return click.option(*names, cls=Flag, heading=heading, **keywords)


class GroupedCommand(click.Command):
    """Headings come in the order of their first flags. The flags named in `first` lead."""

    def __init__(self, *arguments: Any, first: Iterable[str] = (), **keywords: Any) -> None:
        super().__init__(*arguments, **keywords)
        self._first = list(first)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = {option.opts[0]: option for option in self.get_params(ctx)}
        groups = {FIRST_HEADING: [options.pop(name) for name in self._first]}
        for option in options.values():
            groups.setdefault(getattr(option, "heading", "Help"), []).append(option)
        for heading, listed in groups.items():
            if records := [record for each in listed if (record := each.get_help_record(ctx))]:
                with formatter.section(heading):
                    formatter.write_dl(records, col_max=22)
