# SPDX-License-Identifier: GPL-3.0-or-later
"""What a column holds, by its heading."""

import re
import unicodedata

LEVELS = ("ebn0", "esn0", "snr")

# Tried in order on the heading's words. The whole heading must match.
_ROLES = {
    "theory": r"theory ber",
    "label": r"(curve|label|series|legend|name)( name| label)?",
    "bits": r"((n|num|number of|no of|total) ?)?bits( (sent|tested|compared|counted|total))?",
    "errors": r"((n|num|number of|no of|total) ?)?(bit ?)?(errors|errs|error count)",
    "low": r"ber( ci)?( 95)? (low|lo|lower)( bound| limit)?",
    "high": r"ber( ci)?( 95)? (high|hi|upper)( bound| limit)?",
    "": r".*\b(std|stdev|stddev|stderr|sigma|ci|uncertainty|tolerance|standard error)\b.*",
    "ebn0": r"(.* )?eb ?(over |to )?n ?[0o] ?(db)?( .*)?",
    "esn0": r"(.* )?es ?(over |to )?n ?[0o] ?(db)?( .*)?",
    "snr": r"(.* )?snr ?(db)?( .*)?",
    "ber": r"(.* )?(ber\d*|pb|bit ?error ?(rate|ratio|probability))( .*)?",
}


def words(heading: str) -> str:
    """Lower case, with one space for each run of anything but letters and digits."""
    return " ".join(re.findall(r"[^\W_]+", unicodedata.normalize("NFKC", heading).lower()))


def role_of(heading: str) -> str:
    """One of the roles above, or "" for a column that is not used."""
    camel_case = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=BER)(?=[A-Z][a-z])", " ", heading[:200])
    for text in (words(heading[:200]), words(camel_case)):
        roles = [role for role, pattern in _ROLES.items() if re.fullmatch(pattern, text)]
        if roles and roles[0] in LEVELS and "ber" in roles:
            return ""  # a title, such as "BER against Eb/N0"
        if roles:
            return roles[0]
    return ""


def is_header(cells: list[str]) -> bool:
    roles = set(map(role_of, cells))
    return not roles.isdisjoint(LEVELS) and ("ber" in roles or roles >= {"bits", "errors"})


def is_linear(level_heading: str) -> bool:
    return bool(re.search(r"\b(lin|linear)\b", words(level_heading)))


def in_percent(rate_heading: str) -> bool:
    """As in "BER (%)", but not as in "BER, 35% roll-off"."""
    return bool(re.search(r"(?<!\d)(?<!\d )%|(?<![a-z])(percent|pct)", rate_heading.lower()))


def is_rescaled(rate_heading: str) -> bool:
    """As in "log10 BER", "BER (ppm)" or "BER x 1e-3"."""
    scales = r"\b(log|log10|lg|ln|ppm|ppb)\b|\b1e ?\d|\bx ?10|\bber e \d|\bber db$"
    symbols = "\N{PER MILLE SIGN}|10\\^|10\N{SUPERSCRIPT MINUS}|[*\N{MULTIPLICATION SIGN}] ?10"
    return bool(re.search(scales, words(rate_heading)) or re.search(symbols, rate_heading))
