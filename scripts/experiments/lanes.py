"""Lanes form in a crowd that walks both ways along a corridor."""

from typing import Any, Iterator

import numpy as np
from scipy.spatial import cKDTree

from . import Finding, Table
from .scenes import (contrast, counterflow, draw_people, draw_seeds, over_seeds, sets, simulate,
                     with_directions)

LENGTH, WIDTH = 40, 6
PRESETS = {"crowd": 1, "social-force": 0.5}  # times the flow: the thesis's bodies are 1 m across
GHOSTS = sets(from_pedestrian_strength=0, contact=0, friction=0, core=0, headway=0, anticipation=0)
CASES = {f"{preset}{suffix}": f"--preset {preset} --set area.sources={share} {options}"
         for preset, share in PRESETS.items() for suffix, options in (("", ""), (", no interaction", GHOSTS))}


def walk(options: str) -> Table:
    rows = simulate(counterflow(LENGTH, WIDTH, 7000), [], f"--end 100 --every 5 {options}").rows
    return with_directions(rows, LENGTH / 2)


def same_way(options: str) -> dict[str, float]:
    """The share of those within 3 m along the corridor and 0.3 m across it who go one's own way."""
    rows = walk(options).query("t >= 40 and 8 <= x <= 32")
    tree = cKDTree(rows[["x", "y", "t"]].to_numpy() / (3, 0.3, 1))
    pairs = tree.query_pairs(1, p=np.inf, output_type="ndarray")
    return {"same_way": (rows.way.to_numpy()[pairs].prod(1) > 0).mean()}


def measure() -> Table:
    return over_seeds(CASES, same_way)


def judge(table: Table) -> Iterator[Finding]:
    shares = table.set_index("case").same_way
    for preset in PRESETS:
        yield contrast(f"share in one's file who go the same way, {preset}", "lanes form",
                       shares[preset], shares[f"{preset}, no interaction"], 1)


def draw(table: Table, figure: Any) -> None:
    panels = figure.subplot_mosaic([[case, "seeds"] for case in list(CASES)[:3]], width_ratios=(2, 1))
    draw_seeds(panels.pop("seeds"), table, "same_way", "share in file going one way")
    for case, axes in panels.items():
        draw_people(axes, walk(CASES[case]).query("t == 90"), f"{case}, at 90 s", LENGTH, WIDTH)
