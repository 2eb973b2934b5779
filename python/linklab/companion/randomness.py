# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the chunks of a sweep independent, or says why they are not."""

import ast
import re
from collections.abc import Iterator
from itertools import combinations
from typing import Any

from .program import RESEED_FUNCTION

_RANDOM_BLOCKS = ("linklab_", "analog_", "channels_", "fec_bercurve_generator")
_SHIFT_REGISTERS = "digital_"  # their seeds are part of the signal format
_SEEDING_CALLS = ("default_rng", "RandomState", "Random", "seed")
_GLOBAL_DRAW = re.compile(rf"\brandom\.(?!{'|'.join(_SEEDING_CALLS)}|Generator)[a-z]\w*\(")
_STOCK_NOISE = ("analog_noise_source_x", "analog_fastnoise_source_x")
_NOISE_POOLS = {
    "analog_fastnoise_source_x": "amp",
    "channels_channel_model": "noise_voltage",
    "channels_channel_model2": "noise_voltage",
    "channels_dynamic_channel_model": "noise_amp",
}


def python_source(block: Any) -> str:
    """The code of an embedded Python block or module; empty for other blocks."""
    key = {"epy_block": "_source_code", "epy_module": "source_code"}.get(block.key)
    return block.params[key].value if key else ""


def _has_random_seed(block: Any) -> bool:
    return "seed" in block.params and (
        block.key.startswith(_RANDOM_BLOCKS) or "random" in python_source(block)
    )


def reseed(block: Any) -> None:
    """Have the block's seed mixed with each chunk's. Equal seeds stay equal."""
    if _has_random_seed(block):
        seed = block.params["seed"]
        automatic = block.key.startswith("linklab_")
        seed.set_value(f"{RESEED_FUNCTION}({seed.value}, {automatic})")


def _seeding_calls(source: str) -> Iterator[ast.Call]:
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Call):
            name = getattr(node.func, "attr", None) or getattr(node.func, "id", None)
            if name in _SEEDING_CALLS:
                yield node


def doubts(block: Any, follows_seed: bool) -> Iterator[str]:
    """What about the block's random numbers could make a curve or its interval wrong."""
    advice = "pass it the Parameter 'seed'"
    repeats = "repeats its random numbers in every chunk, so the intervals are too narrow"
    for call in _seeding_calls(python_source(block)):
        seeds = [*call.args, *(keyword.value for keyword in call.keywords)]
        if not seeds:
            yield f"{block.name!r} makes a generator without a seed, so runs differ; {advice}"
        elif isinstance(seeds[0], ast.Constant) or not (follows_seed or _has_random_seed(block)):
            yield f"{block.name!r} has a fixed seed and {repeats}; {advice}"
    foreign = not block.key.startswith((*_RANDOM_BLOCKS, _SHIFT_REGISTERS, "epy_"))
    if foreign and "seed" in block.params and not follows_seed:
        yield f"{block.name!r} has a fixed seed and probably {repeats}; {advice}"
    level = block.params.get(_NOISE_POOLS.get(block.key))
    if level is not None and level.get_evaluated():
        yield (
            f"{block.name!r} draws its noise from a small fixed pool, which makes low error rates "
            "wrong; add the noise with the Link Lab AWGN Channel"
        )


def shared_streams(blocks: list[Any]) -> Iterator[str]:
    """Which two blocks of one link have their random numbers in common."""
    for one, other in combinations(sorted(blocks, key=lambda block: block.name), 2):
        both = f"{one.name!r} and {other.name!r}"
        if all(_GLOBAL_DRAW.search(python_source(b)) and any(b.ports()) for b in (one, other)):
            yield (
                f"{both} take turns at one global generator, so runs differ; give each its own, "
                "from an argument 'seed'"
            )
        if one.key == other.key and one.key in _STOCK_NOISE and _seed(one) == _seed(other):
            yield f"{both} have the same seed, and so make the same noise; change one seed"


def _seed(block: Any) -> Any:
    return block.params["seed"].get_evaluated()
