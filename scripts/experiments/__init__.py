"""The published results, measured again with Kerb's tools from PATH. The Makefile here runs them.

An experiment is a module with three functions, which may leave files in the current folder:

    measure()             a table
    judge(table)          its findings, each beside what was published
    draw(table, figure)   a picture, on a figure of matplotlib
"""

from typing import Any, NamedTuple

Table = Any  # a data frame of pandas


class Finding(NamedTuple):
    name: str
    published: str
    measured: str
    agrees: bool
    is_test: bool = True  # it is none if the two were not measured alike


def is_near(measured: float, published: float, share: float = 0.2) -> bool:
    """Within a fifth is what agreement with one published figure means, unless an experiment asks more."""
    return bool(abs(measured / published - 1) <= share)
