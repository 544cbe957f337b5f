"""Changes of lane on four lanes, against density and against the wait after a change."""

from typing import Any, Iterator

import numpy as np
import pandas as pd

from . import Finding, Table, is_near
from .motorway import DENSITY, DRIVERS, LANES, lay, stretch
from .pipes import read_csv, read_json

DENSITIES = (0.01, 0.02, 0.03, 0.04, DENSITY, 0.06, 0.08)
WAITS = (1, 5, 10, 20, 40, 80)  # s
FREE_SPEED, LANE_FLOW = 25, 2400  # m/s and vehicles an hour, at which those who leave the road are replaced
LANE_WIDTH = 3.5
FEWEST = 30  # changes, of which a share means anything
CHANGING, IMPERATIVE = 5.5, 24  # the published percentages


def count(series: str, road: str, seconds: int, density: float, wait: float = np.nan) -> dict[str, Any]:
    """A vehicle is changing while it is off the middle of a lane."""
    inflow = LANES * min(3600 * density * FREE_SPEED, LANE_FLOW)
    rest = "" if np.isnan(wait) else f"--set change.rest={wait} --set change.rest_spread=0"
    rows = read_csv(f"simrun {DRIVERS} {rest} --density {density} --inflow {inflow} --end {seconds}"
                    f" --every 2.36 --summary summary.json {road} | traj2csv --from 1 --columns y")
    summary = read_json("summary.json")
    changes = summary["lane_changes"]
    return {"series": series, "density_per_m": density, "wait_s": wait, "changes": changes,
            "changing_percent": 100 * ((rows.y % LANE_WIDTH - LANE_WIDTH / 2).abs() > 0.005).mean(),
            "imperative_percent": 100 * summary["imperative_lane_changes"] / changes
            if changes >= FEWEST else np.nan}


def measure() -> Table:
    """The paper's three set-ups: its general one, 40 km with a wait of 10 s, and 1,000 vehicles for 180 s."""
    long = lay("long", stretch(0, 40000, LANES))
    short = lay("short", stretch(0, 1000 / LANES / DENSITY, LANES))
    return pd.DataFrame([count("general", long, 120, DENSITY),
                         *(count("density", long, 120, density, 10) for density in DENSITIES),
                         *(count("wait", short, 180, DENSITY, wait) for wait in WAITS)])


def trend(name: str, published: str, sign: int, values: Any, unit: str) -> Finding:
    """It agrees if the ranks are correlated by at least 0.8."""
    correlation = values.corr(values.index.to_series(), method="spearman")
    measured = ", ".join(f"{value:.2g} at {at:g}" for at, value in values.items()) + unit
    return Finding(name, published, measured, sign * correlation >= 0.8)


def judge(table: Table) -> Iterator[Finding]:
    general = table[table.series == "general"].iloc[0]
    for name, measured, published in ((f"% changing at {DENSITY} /m", general.changing_percent, CHANGING),
                                      ("% of those imperative", general.imperative_percent, IMPERATIVE)):
        yield Finding(name, f"{published}", f"{measured:.2g}", is_near(measured, published))
    rows = table[table.series == "density"].set_index("density_per_m")
    yield trend("% changing against density", "falls", -1, rows.changing_percent, " /m")
    yield trend("% imperative against density", "rises", 1, rows.imperative_percent.dropna(), " /m")
    waits = table[table.series == "wait"].set_index("wait_s")
    yield trend("% changing against the wait", "falls", -1, waits.changing_percent, " s")


def draw(table: Table, figure: Any) -> None:
    changing, imperative, waiting = figure.subplots(1, 3)
    rows = table[table.series == "density"]
    for axes, column, published, label in ((changing, "changing_percent", CHANGING, "% of vehicles changing"),
                                           (imperative, "imperative_percent", IMPERATIVE, "% imperative")):
        axes.plot(rows.density_per_m, rows[column], "o-", label="Kerb")
        axes.plot(DENSITY, published, "ks", label="Shen and Jin")
        axes.set(xlabel="vehicles a metre of lane", ylabel=label, ylim=0)
    changing.legend(loc="center right")
    waits = table[table.series == "wait"]
    waiting.semilogx(waits.wait_s, waits.changing_percent, "o-")
    waiting.set(xlabel="change.rest, s", ylabel="% of vehicles changing", ylim=0)
