"""Speeds on two shared streets, drawn in the manner of New Road and Exhibition Road.

As in the thesis, Exhibition Road has its peak flows, and New Road the numbers that were in view on average.
The length in view is not given. It is taken as 40 m, on which the peak flow on foot puts about that number.
The presets read the published view of 10 degrees as the whole field. "view 10" reads it as to either side.
"""

import math
from typing import Any, Iterator, NamedTuple

import pandas as pd

from . import Finding, Table
from .pipes import TESTDATA, read_json
from .scenes import Run, simulate


class Site(NamedTuple):
    preset: str
    observed: dict[str, tuple[float, float]]  # the range of mean speeds, m/s
    view: tuple[float, float] = (-math.inf, math.inf)  # m along the street
    occupancy: dict[str, float] = {}  # how many are in view; or none, for the peak flows


SITES = {"whole-width": Site("new-road", {"car": (2.1, 2.4), "pedestrian": (1.1, 1.4)}, (45, 85),
                             {"car": 2, "pedestrian": 16}),
         "side-zones": Site("exhibition-road", {"car": (6.7, 8.2), "pedestrian": (1.2, 1.4)})}
HOUR, TRIAL = 3600, 1800  # s
TRIALS = 2
QUANTILES = {"whislo": 0.05, "q1": 0.25, "med": 0.5, "q3": 0.75, "whishi": 0.95}  # by matplotlib's names


def run_street(street: str, preset: str, seconds: int = HOUR, factors: dict[str, float] | None = None) -> Run:
    """At the peak flows, times a factor for each kind."""
    scene = read_json(str(TESTDATA / "scenes" / f"{street}.geojson"))["features"]
    for zone in (feature["properties"] for feature in scene):
        if factors and "rate" in zone:
            zone["rate"] *= factors[zone.get("kind", "pedestrian")]
    return simulate(scene, [], f"--preset {preset} --set demand.period={seconds}", "left")


def watch(street: str, preset: str) -> Table:
    """An hour of the samples in view. Shorter runs first find the flows that give the site's occupancy."""
    site = SITES[street]
    factors = {kind: 1.0 for kind in site.observed}
    for _ in range(TRIALS if site.occupancy else 0):
        counts = in_view(site, run_street(street, preset, TRIAL, factors)).kind.value_counts() / TRIAL
        factors = {kind: factors[kind] * wanted / counts[kind] for kind, wanted in site.occupancy.items()}
    return in_view(site, run_street(street, preset, HOUR, factors))


def in_view(site: Site, run: Run) -> Table:
    return run.rows[run.rows.x.between(*site.view)]


def measure() -> Table:
    rows = []
    for street, site in SITES.items():
        wider = f"{site.preset} --set area_car.view=10"
        for preset, options in (("default", "default"), (site.preset, site.preset), ("view 10", wider)):
            for kind, speeds in watch(street, options).groupby("kind").speed:
                low, high = site.observed[kind]
                rows.append({"street": street, "preset": preset, "kind": kind, "mean_m_s": speeds.mean(),
                             "in_view": len(speeds) / HOUR,
                             "observed_low_m_s": low, "observed_high_m_s": high,
                             **{f"p{100 * share:.0f}_m_s": speeds.quantile(share)
                                for share in QUANTILES.values()}})
    return pd.DataFrame(rows)


def judge(table: Table) -> Iterator[Finding]:
    """The observed means are given to one decimal."""
    for row in table.itertuples():
        yield Finding(f"mean m/s of a {row.kind} on {row.street}, {row.preset}",
                      f"{row.observed_low_m_s} to {row.observed_high_m_s}",
                      f"{row.mean_m_s:.2f}, with {row.in_view:.1f} in view",
                      row.observed_low_m_s <= round(row.mean_m_s, 1) <= row.observed_high_m_s)


def draw(table: Table, figure: Any) -> None:
    figure.set_figheight(7)
    for (street, site), (plan, *boxes) in zip(SITES.items(), figure.subplots(2, 3, width_ratios=(2, 1, 1))):
        for (kind, _), track in run_street(street, "default", 300).rows.groupby(["kind", "id"]):
            is_car = kind == "car"
            plan.plot(track.x, track.y, color="C1" if is_car else "C0", linewidth=0.8 if is_car else 0.25,
                      zorder=2 + is_car)
        plan.set(title=f"{street}, default: 5 minutes of people (blue) and cars", xlabel="m",
                 ylabel="m, stretched")
        for axes, (kind, observed) in zip(boxes, site.observed.items()):
            rows = table[(table.street == street) & (table.kind == kind)].to_dict("records")
            axes.axhspan(*observed, color="0.85")
            axes.bxp([{"label": row["preset"], "mean": row["mean_m_s"],
                       **{key: row[f"p{100 * share:.0f}_m_s"] for key, share in QUANTILES.items()}}
                      for row in rows], showfliers=False, showmeans=True)
            axes.set(title=kind, ylabel="m/s; ▲ mean, grey observed", ylim=0)
