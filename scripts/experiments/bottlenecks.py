"""Flow through openings, beside that measured by Forschungszentrum Juelich.

Two widths were measured. Other wide openings are held to the flow of the wider for each metre, and a door of
1 m to 1.6 to 2.4 persons/s, whatever the crowd. The thesis's pedestrian is not tried: it is 1 m across.
"""

from typing import Any, Iterator

import numpy as np
import pandas as pd
from scipy.spatial import cKDTree

from . import Finding, Table, is_near
from .scenes import SEEDS, Trip, box, simulate, spread

MEASURED = [(0.5, 75, 1.15), (3.0, 348, 6.69)]  # width, people and persons/s
SCALED = [(width, round(width * 348 / 3), round(width * 6.69 / 3, 2)) for width in (2.0, 4.5, 6.0)]
DOOR = [(1.0, 100, 2.0), (1.0, 500, 2.0)]
PRESETS = {"crowd": SEEDS, "default": SEEDS[:3]}
TOLERANCE = 0.1  # of the mean over the seeds, but for the door; each seed is to be within a fifth


def pass_through(width: float, people: int, options: str) -> dict[str, float]:
    """A run is sound if all passed and kept out of the walls."""
    gap, half, pitch = width / 2, max(2.8, width / 2 + 1.6), 3**-0.5
    files = np.arange(0.4 - half, half - 0.4, pitch)
    starts = [(files[i % len(files)], -1 - pitch * (i // len(files))) for i in range(people)]
    scene = [box("area", -half, starts[-1][1] - 1, half, 8)]
    scene += [box("obstacle", gap, 0, half, 1), box("obstacle", -half, 0, -gap, 1)]
    trips = [Trip((x, y), (x * gap / half, 6)) for x, y in starts]
    rows = simulate(scene, trips, f"--every 0.1 {options}").rows
    times = rows[rows.y > 0.5].groupby("id").t.min()
    points = rows[["x", "y", "t"]].to_numpy() * (1, 1, 1000)
    walled = (rows.x.abs() > np.where(rows.y.between(0, 1), gap, half)).any()
    return {"flow_per_s": (people - 1) / np.ptp(times), "sound": len(times) == people and not walled,
            "nearest_centres_m": cKDTree(points).query(points, k=2)[0][:, 1].min()}


def measure_presets(presets: dict[str, range], openings: list[tuple[float, int, float]]) -> Table:
    return pd.DataFrame({"preset": preset, "width_m": width, "people": people, "seed": seed,
                         "observed_per_s": observed,
                         **pass_through(width, people, f"--preset {preset} --seed {seed}")}
                        for preset, seeds in presets.items() for width, people, observed in openings
                        for seed in seeds)


def measure() -> Table:
    others = measure_presets({"default": SEEDS[:3]}, DOOR + SCALED)
    return pd.concat([measure_presets(PRESETS, MEASURED), others])


def judge(table: Table) -> Iterator[Finding]:
    cases = table.groupby(["preset", "width_m", "people", "observed_per_s"], sort=False)
    for (preset, width, people, observed), runs in cases:
        case = (width, people, observed)
        nearest = runs.nearest_centres_m.min()
        yield Finding(f"persons/s of {people} through {width} m, {preset}",
                      f"{observed}{'' if case in MEASURED else ', not measured but expected'}",
                      f"{spread(runs.flow_per_s)}, centres at least {nearest:.2f} m apart",
                      runs.sound.all() and nearest >= 0.2
                      and (case in DOOR or is_near(runs.flow_per_s.mean(), observed, TOLERANCE))
                      and all(is_near(f, observed) for f in runs.flow_per_s))


def draw(table: Table, figure: Any) -> None:
    widths, _, observed = np.transpose(MEASURED)
    for axes, power, label in zip(figure.subplots(1, 2), (0, 1), ("persons/s", "persons/s for each metre")):
        for preset, runs in table.groupby("preset"):
            axes.plot(runs.width_m, runs.flow_per_s / runs.width_m**power, "o", alpha=0.4, label=preset)
        axes.plot(widths, observed / widths**power, "k_", markersize=24, label="observed")
        axes.set(xlabel="width, m; a dot for each seed", ylabel=label, xlim=0, ylim=0)
        axes.legend(loc="lower right")
