"""Freezing: a crowd that walks both ways along a corridor clogs when it is dense enough.

The thesis gives no sizes. Kerb's own remedy for a deadlock, impatience, is turned off.
"""

from typing import Any, Iterator

import numpy as np
import pandas as pd

from . import Finding, Table
from .scenes import SEEDS, Trip, box, contrast, draw_people, draw_seeds, sets, simulate, spread

LENGTH, WIDTH = 30, 4  # m that the crowd fills at first
RUN_OUT = 60  # m of empty corridor at each end
STIFF = f"--set area.step=0.02 {sets(contact=200, friction=200, gear=0)}"
CASES = {"sparse": (0.3, ""), "dense": (1, ""), "extreme": (3, ""), "dense, stiff bodies": (1, STIFF)}  # /m2
FROZEN = 0.134  # m/s: a tenth of the desired speed


def walk(case: str, seed: int) -> Table:
    density, options = CASES[case]
    random = np.random.default_rng(seed)
    ways = random.choice((-1, 1), round(density * LENGTH * WIDTH))
    places = random.uniform((0, 0.6), (LENGTH, WIDTH - 0.6), (len(ways), 2))
    trips = [Trip((x, y), (x + way * (RUN_OUT - 1), y)) for (x, y), way in zip(places, ways)]
    rows = simulate([box("area", -RUN_OUT, 0, LENGTH + RUN_OUT, WIDTH)], trips,
                    f"--preset social-force {sets(patience=3600)} {options} --end 30 --seed {seed}").rows
    return rows.assign(way=ways[rows.id])


def progress(rows: Table) -> float:
    """Where the crowd was, once the lanes have had 10 s to form."""
    gains = rows.groupby("id").x.diff() * rows.way
    return float(gains[(rows.t > 10) & rows.x.between(0, LENGTH)].mean())


def measure() -> Table:
    return pd.DataFrame({"case": case, "seed": seed, "progress_m_s": progress(walk(case, seed))}
                        for case in CASES for seed in SEEDS)


def judge_slowing(table: Table) -> Finding:
    speeds = table.set_index("case").progress_m_s
    return contrast("m/s towards the goal in a dense crowd", "slower", speeds["dense"], speeds["sparse"], -1)


def judge(table: Table) -> Iterator[Finding]:
    yield judge_slowing(table)
    speeds = table.set_index("case").progress_m_s
    for case in ("extreme", "dense, stiff bodies"):
        yield Finding(f"m/s towards the goal, {case}", "a deadlock", spread(speeds[case]),
                      speeds[case].mean() < FROZEN)


def draw(table: Table, figure: Any) -> None:
    figure.set_figheight(7)
    panels = figure.subplot_mosaic([[case, "seeds"] for case in CASES], width_ratios=(2, 1))
    draw_seeds(panels.pop("seeds"), table, "progress_m_s", "m/s towards the goal")
    for case, axes in panels.items():
        draw_people(axes, walk(case, SEEDS[0]).query("t == 15"), f"{case}, at 15 s", LENGTH, WIDTH)
