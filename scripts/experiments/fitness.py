"""The error of the shared-space model over the strength A and the range B of each push.

The other values and the desired speeds are as published for New Road. The tracks are not from there, but from
the HBS data set of TU Braunschweig and the DUT data set of Yang, Li, Redmill and Ozguner. So the size of the
error cannot be set against the thesis's, and only the shape of the surface is looked at.
"""

from typing import Any, Iterator

import numpy as np
import pandas as pd

from . import Finding, Table
from .pipes import DATA, pipe, read_json, run

SITES = ("hbs-shared-street", "dut-crossing")
# For each push: the greatest A and B scanned, and the published A and B on New Road.
PUSHES = {"pedestrian.from_pedestrian": (2, 4, 0.7, 2.25), "pedestrian.from_car": (6, 8, 3, 5),
          "area_car.from_pedestrian": (10, 8, 6, 5), "area_car.from_car": (10, 8, 7, 6)}
EQUAL = 1.01  # times the least error, within which fits count as equal


def scan(site: str, push: str) -> Table:
    strongest, widest, *_ = PUSHES[push]
    pipe(f"calibrate --preset new-road --desired-speed max --holdout 0 --sample 1000 --grid 11"
         f" --fit {push}_strength=0:{strongest},{push}_range=0.1:{widest} --report fit.json {site}.traj")
    grid = read_json("fit.json")["grid"]
    return pd.DataFrame({"site": site, "push": push, "a_m_s2": a, "b_m": b, "error": error}
                        for b, errors in zip(grid["y"], grid["errors"])
                        for a, error in zip(grid["x"], errors))


def measure() -> Table:
    for site in SITES:
        run("csv2traj", f"{DATA}/tracks/clean/{site}.csv.gz", "-o", f"{site}.traj")
    return pd.concat((scan(site, push) for site in SITES for push in PUSHES), ignore_index=True)


def has_valley(grid: Table) -> bool:
    """The fits that equal the best span half the range of A or of B, and none is without the push."""
    equal = grid[grid.error <= EQUAL * grid.error.min()]
    return equal.a_m_s2.min() > 0 and any(np.ptp(equal[axis]) >= np.ptp(grid[axis]) / 2
                                          for axis in ("a_m_s2", "b_m"))


def judge(table: Table) -> Iterator[Finding]:
    for site, rows in table.groupby("site", sort=False):
        valleys = [push for push, grid in rows.groupby("push", sort=False) if has_valley(grid)]
        yield Finding(f"pushes with a valley of equal fits, {site}", "all four, on other sites",
                      ", ".join(valleys) or "none", len(valleys) == len(PUSHES), is_test=False)


def draw(table: Table, figure: Any) -> None:
    figure.set_size_inches(14, 7)
    figure.supxlabel("□ published for New Road; ★ least error; white line: within 1 % of that.\n"
                     "Tracks: HBS, TU Braunschweig; DUT, Yang, Li, Redmill and Ozguner", fontsize="medium")
    scans = table.groupby(["site", "push"], sort=False)
    for axes, ((site, push), rows) in zip(figure.subplots(len(SITES), len(PUSHES)).flat, scans):
        grid = rows.pivot(index="b_m", columns="a_m_s2", values="error")
        figure.colorbar(axes.pcolormesh(grid.columns, grid.index, grid))
        if rows.error.max() > EQUAL * rows.error.min():
            axes.contour(grid.columns, grid.index, grid, [EQUAL * rows.error.min()], colors="white")
        axes.plot(*PUSHES[push][2:], "s", color="C3", fillstyle="none")
        axes.plot(*rows.loc[rows.error.idxmin(), ["a_m_s2", "b_m"]], "*", color="C3")
        axes.set(title=f"{site}\n{push}", xlabel="A, m/s²", ylabel="B, m")
