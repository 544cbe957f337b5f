"""Faster is slower: people who hurry to a door leave the room more slowly.

The thesis times 200 people, with the values of its Table 7.2, and gives no width for the door. Those values
let bodies overlap, so the other cases have stiff and smaller ones, which need a short step and run for 25 s.
"""

from typing import Any, Iterator

import pandas as pd

from . import Finding, Table
from .scenes import SEEDS, contrast, crowd_in, door, sets, simulate

STIFF = "--set area.step=0.002 --set area.skin=0.35 --end 25 " + sets(
    radius=0.3, contact=1500, reach=2, patience=3600, gear=0, from_pedestrian_strength=25,
    from_pedestrian_range=0.08, from_wall_strength=25, from_wall_range=0.08)
PUBLISHED = "published values"
# The door and the spacing at the start in m, the people, and the options.
CASES = {PUBLISHED: (1.5, 1.1, 200, ""), "stiff": (1, 0.8, 100, f"{STIFF} {sets(friction=6000)}"),
         "stiff, no friction": (1, 0.8, 100, f"{STIFF} {sets(friction=0)}")}
SPEEDS = (1, 2, 3, 4, 5)


def outflow(case: str, speed: float, seed: int) -> float:
    width, pitch, people, options = CASES[case]
    summary = simulate(door(width), crowd_in(-pitch, people, (1, 0), pitch, speed),
                       f"--preset social-force {options} --every 0 --seed {seed}").summary
    return float(summary["arrived"] / summary["simulated_seconds"])


def measure() -> Table:
    """The two speeds that are compared get every seed."""
    return pd.DataFrame({"case": case, "desired_m_s": speed, "seed": seed,
                         "outflow_per_s": outflow(case, speed, seed)}
                        for case in CASES for speed in SPEEDS
                        for seed in (SEEDS if speed in (2, 5) else SEEDS[:3]))


def gains(table: Table, case: str) -> Any:
    flows = table[table.case == case].set_index(["desired_m_s", "seed"]).outflow_per_s
    return flows[5] / flows[2]


def judge_stiff(table: Table) -> Finding:
    return contrast("outflow at 5 m/s over that at 2, stiff bodies", "below 1",
                    gains(table, "stiff"), gains(table, "stiff, no friction"), -1)


def judge(table: Table) -> Iterator[Finding]:
    people = CASES[PUBLISHED][2]
    times = people / table[table.case == PUBLISHED].groupby("desired_m_s").outflow_per_s.mean()
    yield Finding(f"s for {people} to leave at {SPEEDS[0]} to {SPEEDS[-1]} m/s", "least at 3 m/s",
                  " ".join(f"{time:.0f}" for time in times), times.idxmin() == 3)
    stiff = judge_stiff(table)
    yield stiff._replace(agrees=stiff.agrees and gains(table, "stiff").mean() < 1)


def draw(table: Table, figure: Any) -> None:
    for axes, (case, rows) in zip(figure.subplots(1, len(CASES)), table.groupby("case", sort=False)):
        axes.plot(rows.desired_m_s, rows.outflow_per_s, "o", color="C0", alpha=0.3)
        axes.plot(rows.groupby("desired_m_s").outflow_per_s.mean(), color="C0")
        axes.set(title=case, xlabel="desired speed, m/s", ylabel="persons/s", xticks=SPEEDS, ylim=0)
