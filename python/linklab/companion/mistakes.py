# SPDX-License-Identifier: GPL-3.0-or-later
"""Links that run well, and measure something other than their author meant."""

from collections.abc import Iterator
from typing import Any

from ..support.names import squeeze

_APPLY_SYMBOL_MAP = ("linklab_mapper", "linklab_slicer", "digital_constellation_modulator")
_IGNORE_SYMBOL_MAP = (
    "digital_constellation_decoder_cb",
    "digital_constellation_receiver_cb",
    "digital_constellation_encoder_bc",
    "digital_chunks_to_symbols_xx",
)


def mistakes(link: list[Any]) -> Iterator[str]:
    """For all the blocks ahead of one BER sink. Each text follows "the link"."""
    yield from _steps_sent_as_points(link)
    yield from _symbol_map_at_one_end(link)


def _values(blocks: list[Any], name: str) -> list[Any]:
    return [block.params[name].get_evaluated() for block in blocks if name in block.params]


def _of_kind(link: list[Any], *keys: str) -> list[Any]:
    return [block for block in link if block.key in keys]


def _steps_sent_as_points(link: list[Any]) -> Iterator[str]:
    if (
        any(squeeze(str(name)) == "dqpsk" for name in _values(link, "modulation"))
        and not any("diff" in block.key for block in link)
        and not any(_values(link, "differential"))
    ):
        yield (
            "has DQPSK's constellation but no Differential Phase Encoder, so it measures "
            "coherent QPSK"
        )


def _symbol_map_at_one_end(link: list[Any]) -> Iterator[str]:
    applying, ignoring = _of_kind(link, *_APPLY_SYMBOL_MAP), _of_kind(link, *_IGNORE_SYMBOL_MAP)
    if len(applying) != 1 or not ignoring or _of_kind(link, "digital_map_bb"):
        return
    for points in _values(applying, "constellation"):
        symbol_map = points.pre_diff_code() if points.apply_pre_diff_code() else []
        if symbol_map != sorted(symbol_map):
            yield (
                f"applies the constellation's Symbol Map in {applying[0].name!r} but not in "
                f"{ignoring[0].name!r}, so right points give wrong labels; use the Link Lab Mapper "
                "and Slicer, add a Map block, or empty the Symbol Map"
            )
