# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab doctor``"""

from collections import Counter

import click

from ..diagnosis.findings import OK, PROBLEM, WARNING

_COLOURS = {OK: "green", WARNING: "yellow", PROBLEM: "red"}


@click.command()
def command() -> int:
    """Check the installation and say how to mend it.

    Shows the versions and the SIMD target in use, and runs a short link against theory. It never
    looks for a radio. The exit status is 1 after a problem; a warning concerns only one use.

    \b
    Example:
      linklab doctor
    """
    from ..diagnosis.checkup import check_everything

    count: Counter[str] = Counter()
    for finding in check_everything():
        count[finding.status] += 1
        status = click.style(finding.status, fg=_COLOURS[finding.status])
        click.echo(status + str(finding).removeprefix(finding.status))
    verdict = "gr-linklab needs mending" if count[PROBLEM] else "gr-linklab works"
    click.echo(f"\n{verdict}. Problems: {count[PROBLEM]}, warnings: {count[WARNING]}.")
    return 1 if count[PROBLEM] else 0
