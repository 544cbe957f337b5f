"""Three lanes become two, with and without imperative changes of lane."""

from typing import Any, Iterator

import pandas as pd

from . import Finding, Table
from .motorway import DRIVERS, lay, stretch
from .pipes import read_csv

INFLOWS = (2400, 3000, 3600, 4200, 4800, 5400)  # vehicles an hour
JUDGED = 5400  # near what two lanes carry of these drivers
SEEDS = (1, 2, 3)
NARROWING, WARM_UP, END = 1000, 200, 900  # m, s, s
LABELS = {1: "with imperative changes", 0: "without"}


def drive(inflow: int, imperative: int, seed: int) -> str:
    return f"simrun {DRIVERS} --inflow {inflow} --set change.imperative={imperative} --seed {seed}" \
           f" --end {END} merge.road"


def count(inflow: int, imperative: int, seed: int) -> dict[str, float]:
    passed = read_csv(f"{drive(inflow, imperative, seed)} | tee merge.traj"
                      f" | trajstat --from {WARM_UP} --line {NARROWING + 200},-9,{NARROWING + 200},9")
    trips = read_csv(f"trajstat --from {WARM_UP} merge.traj").dropna(subset="arrive_s")
    return {"imperative": imperative, "inflow_per_h": inflow, "seed": seed,
            "passed_per_h": passed.flow_per_h[0], "trip_s": trips.time_s.mean(),
            "stopped_percent": 100 * (trips.stops > 0).mean()}


def measure() -> Table:
    lay("merge", stretch(0, NARROWING, 3), stretch(NARROWING, NARROWING + 500, 2))
    return pd.DataFrame(count(inflow, imperative, seed)
                        for imperative in LABELS for inflow in INFLOWS for seed in SEEDS)


def judge(table: Table) -> Iterator[Finding]:
    runs = table[table.inflow_per_h == JUDGED].set_index("imperative")
    for name, published, column in (("% of vehicles that come to a stand", "the lane blocks without them",
                                     "stopped_percent"), ("mean trip, s", "fluent with them", "trip_s")):
        allowed, barred = runs[column][1], runs[column][0]
        yield Finding(f"{name}, at {JUDGED} an hour", published,
                      f"{allowed.mean():.0f} with, {barred.mean():.0f} without", allowed.max() < barred.min())


def draw(table: Table, figure: Any) -> None:
    figure.set_figheight(8)
    panels = figure.subplot_mosaic([[1, "passed_per_h"], [0, "stopped_percent"]], width_ratios=(2, 1))
    for imperative, label in LABELS.items():
        rows = read_csv(f"{drive(JUDGED, imperative, SEEDS[0])} | traj2csv --columns t,x,speed")
        rows = rows.sort_values("speed", ascending=False)
        dots = panels[imperative].scatter(rows.t, rows.x, c=rows.speed, s=1, vmin=0, vmax=33)
        panels[imperative].axhline(NARROWING, color="black", linewidth=0.8)
        panels[imperative].set(title=f"{JUDGED} vehicles an hour, {label}", xlabel="s", ylabel="m")
        figure.colorbar(dots, label="m/s")
        means = table[table.imperative == imperative].groupby("inflow_per_h").mean()
        for column, name in (("passed_per_h", "through, an hour"), ("stopped_percent", "% that stand")):
            panels[column].plot(means[column], "o-", label=label)
            panels[column].set(xlabel="inflow, vehicles an hour", ylabel=name)
    panels["passed_per_h"].legend()
