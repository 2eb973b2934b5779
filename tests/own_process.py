# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a test in a forked process."""

import functools
import multiprocessing


def in_own_process(test):
    """The stock Qt displays crash when they are destroyed, so each window ends with a process."""

    @functools.wraps(test)
    def forked(**arguments):
        child = multiprocessing.get_context("fork").Process(target=test, kwargs=arguments)
        child.start()
        child.join(300)
        child.kill()
        assert child.exitcode == 0, "see the captured error output"

    return forked
