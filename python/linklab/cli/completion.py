# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab completion``"""

import click
from click.shell_completion import BashComplete, FishComplete, ZshComplete

from ..support.names import choose
from ._completion import offering

_SHELLS = {each.name: each for each in (BashComplete, ZshComplete, FishComplete)}


@click.command("completion")
@click.argument("shell", metavar="|".join(_SHELLS), shell_complete=offering(lambda: _SHELLS))
@click.pass_context
def command(context: click.Context, shell: str) -> None:
    """Print the script with which a shell completes commands, flags and values.

    \b
    Examples, each for the shell's start-up file:
      eval "$(linklab completion bash)"
      eval "$(linklab completion zsh)"
      linklab completion fish | source
    """
    completer = _SHELLS[choose("completion", shell, _SHELLS)]
    click.echo(completer(context.find_root().command, {}, "linklab", "_LINKLAB_COMPLETE").source())
