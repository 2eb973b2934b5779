# SPDX-License-Identifier: GPL-3.0-or-later
"""``linklab reproduce``"""

from contextlib import closing

import click

from ..support.errors import RunError
from ..support.files import output_folder
from ..support.values import whole_number
from ._completion import offering


def _ids() -> list[str]:
    from ..experiments.catalogue import EXPERIMENTS

    return list(EXPERIMENTS)


@click.command("reproduce")
@click.argument("ids", nargs=-1, metavar="[ID]...", shell_complete=offering(_ids))
@click.option("--out", default="results", metavar="FOLDER", help="Default: results.")
@click.option(
    "--seed", default="1", metavar="N", help="The same seed gives the same counts. Default 1."
)
@click.option("--jobs", metavar="N", help="Processes. Default: one for each core.")
def command(ids: tuple[str, ...], out: str, seed: str, jobs: str | None) -> None:
    """Run experiments, check them against theory, and write report.html.

    Without an ID all of them run; `linklab list experiments` names them. Each gets a folder
    with its tables and figures. The exit status is 1 if one misses an expectation.

    \b
    Example:
      linklab reproduce modulations diversity --out lab-report
    """
    from ..experiments.catalogue import find_experiments
    from ..experiments.runner import REPORT, reproduce
    from ..sweeps.api import checked_jobs

    experiments, folder = find_experiments(ids), output_folder(out)
    seed_number = whole_number("--seed", seed, 0, 2**64)
    workers = checked_jobs(jobs)
    missed, total = [], len(experiments)
    with closing(reproduce(experiments, folder, seed_number, workers)) as outcomes:
        for count, outcome in enumerate(outcomes, start=1):
            click.echo(f"{count:>2}/{total}  {outcome.id:<20} {outcome.seconds:5.1f} s  ", nl=False)
            click.echo("\n".join(outcome.verdict()))
            if not outcome.passed:
                missed.append(outcome.id)
    click.echo(f"Report: {folder / REPORT}")
    if missed:
        raise RunError(f"{len(missed)} of {total} missed an expectation: {', '.join(missed)}")
