# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab list``"""

from collections.abc import Callable
from functools import partial

import click

from ..links.link import TABLES
from ..support.names import choose
from ..support.values import counted
from ._completion import offering


def _experiments() -> dict[str, str]:
    from ..experiments.catalogue import EXPERIMENTS

    return {name: experiment.title for name, experiment in EXPERIMENTS.items()}


def _modulations() -> dict[str, str]:
    from ..modulations import MODULATIONS

    return {
        name: f"{each.title}, {counted(each.bits_per_symbol, 'bit')} a symbol"
        for name, each in MODULATIONS.items()
    }


def _stages(role: str) -> dict[str, str]:
    return {name: stage.description for name, stage in TABLES[role].items()}


def _flowgraphs() -> dict[str, str]:
    from ..companion.examples import list_examples

    return {example.name: example.description for example in list_examples()}


# kind: (where its names are used, the names with a line on each)
_KINDS: dict[str, tuple[str, Callable[[], dict[str, str]]]] = {
    "experiments": ("linklab reproduce ID", _experiments),
    "modulations": ("linklab sweep --mod NAME", _modulations),
    **{f"{role}s": (f"linklab sweep --{role} NAME", partial(_stages, role)) for role in TABLES},
    "flowgraphs": ("linklab grc NAME", _flowgraphs),
}


@click.command("list")
@click.argument(
    "kinds", nargs=-1, metavar=f"[{'|'.join(_KINDS)}]...", shell_complete=offering(lambda: _KINDS)
)
def command(kinds: tuple[str, ...]) -> None:
    """Name the experiments, the example flowgraphs, and what a link can be made of.

    \b
    Example:
      linklab list experiments
    """
    paragraphs = []
    for kind in dict.fromkeys(choose("list", each, _KINDS) for each in kinds or _KINDS):
        usage, find = _KINDS[kind]
        entries = find()
        width = max(map(len, entries), default=0)
        lines = [f"  {name:<{width}}  {text}" for name, text in entries.items()]
        paragraphs.append("\n".join([f"{kind.capitalize()} ({usage})", *lines]))
    click.echo("\n\n".join(paragraphs))
