"""Two crowds at one door take turns, in bursts."""

from typing import Any, Iterator

import numpy as np
import pandas as pd

from . import Finding, Table
from .scenes import SEEDS, contrast, crowd_in, door, draw_seeds, simulate, with_directions

# m: the door, and the spacing at the start. The thesis gives no width, and its bodies are 1 m across.
PRESETS = {"crowd": (0.7, 0.8), "social-force": (1.5, 1.1)}


def passages(preset: str, seed: int) -> Table:
    """In order, over the time in which people still wait on both sides."""
    width, pitch = PRESETS[preset]
    trips = crowd_in(-2, 60, (10, 0), pitch) + crowd_in(2, 60, (-10, 0), pitch)
    rows = simulate(door(width), trips, f"--every 0.2 --preset {preset} --seed {seed}").rows
    rows = with_directions(rows, 0)
    passed = rows[rows.x * rows.way > 0].groupby("id").first().sort_values("t")
    return passed[passed.t <= passed.groupby("way").t.max().min()]


def burst(ways: Any) -> float:
    return len(ways) / (1 + int((np.diff(ways) != 0).sum()))


def measure() -> Table:
    rows = []
    for preset in PRESETS:
        for seed in SEEDS:
            ways = passages(preset, seed).way.to_numpy()
            rows += [(preset, seed, burst(ways)),
                     (f"{preset}, shuffled", seed, burst(np.random.default_rng(seed).permutation(ways)))]
    return pd.DataFrame(rows, columns=["case", "seed", "people_in_a_row"])


def judge(table: Table) -> Iterator[Finding]:
    bursts = table.set_index("case").people_in_a_row
    for preset in PRESETS:
        yield contrast(f"people in a row one way, {preset}", "small groups alternate",
                       bursts[preset], bursts[f"{preset}, shuffled"], 1)


def draw(table: Table, figure: Any) -> None:
    panels = figure.subplot_mosaic([[preset, "seeds"] for preset in PRESETS], width_ratios=(2, 1))
    draw_seeds(panels.pop("seeds"), table, "people_in_a_row", "people in a row one way")
    for preset, axes in panels.items():
        passed = passages(preset, SEEDS[0])
        axes.step(passed.t, passed.way.cumsum(), where="post")
        axes.set(title=preset, xlabel="s", ylabel="passed east less west")
