# SPDX-License-Identifier: GPL-3.0-or-later
"""A header's comment, as the plain text of a docstring."""

import runpy
from pathlib import Path

import pytest

SCRIPT = Path(__file__).parents[2] / "python/linklab/bindings/extract_docstrings.py"
extractor = runpy.run_path(str(SCRIPT))


@pytest.mark.parametrize(
    ("latex", "text"),
    [
        (r"\frac{a + b}{2 c}", "(a + b) / (2 c)"),
        (r"\frac{\mathrm{tx}}{\sqrt{N}}", "tx / √N"),
        (r"\frac{h^* y}{|h|^2 + N_0}", "(h* y) / (|h|² + N_0)"),
        (r"10^{L / 10} \le \lambda_k", "10^(L / 10) ≤ λ_k"),
        (r"\exp(-j \hat{\theta})", "exp(-j θ\N{COMBINING CIRCUMFLEX ACCENT})"),
    ],
)
def test_an_equation_keeps_its_meaning(latex, text):
    assert extractor["plain_equation"](latex) == text


def test_parameters_are_found_where_clang_format_has_run_them_together():
    header = "/*!\n * \\brief Adds.\n *\n * \\param a one\n * more \\param\n * b two\n */\n"
    (comment,) = extractor["comments"](header + "class LINKLAB_API adder").values()
    assert (comment.paragraphs, comment.parameters) == (["Adds."], {"a": "one more", "b": "two"})
