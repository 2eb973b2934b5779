# SPDX-License-Identifier: GPL-3.0-or-later
"""Names as users type them."""

from collections.abc import Iterable

from .errors import InputError


def squeeze(name: object) -> str:
    """A name without what does not matter: case, hyphens, underscores and spaces."""
    return "".join(letter for letter in str(name).lower() if letter not in "-_ \t")


def choose(what: str, name: object, choices: Iterable[str]) -> str:
    """The choice that `name` spells; `what` is the flag or argument to blame."""
    by_spelling = {squeeze(choice): choice for choice in choices}
    if squeeze(name) not in by_spelling:
        raise InputError(f"{what}: unknown name {name!r}; use {', '.join(by_spelling.values())}")
    return by_spelling[squeeze(name)]
