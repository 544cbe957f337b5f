"""Open areas with trips in them, and the test of an effect against its control."""

import csv
import math
from pathlib import Path
from typing import Any, Callable, Iterable, NamedTuple, Sequence

import numpy as np
import pandas as pd

from . import Finding, Table
from .pipes import Json, polygon, read_csv, read_json, save

Point = tuple[float, float]
SEEDS = range(1, 11)


class Trip(NamedTuple):
    start: Point
    goal: Point
    kind: str = "pedestrian"
    depart: float = 0
    speed: float | None = None
    via: Sequence[Point] = ()


class Run(NamedTuple):
    rows: Table  # the track CSV; ids are the trips' places in their list
    summary: Json


def box(role: str, west: float, south: float, east: float, north: float, **properties: object) -> Json:
    return polygon([(west, south), (east, south), (east, north), (west, north)], role=role, **properties)


def write_trips(path: str, trips: Iterable[Trip]) -> None:
    with open(path, "w", newline="", encoding="utf-8") as file:
        writer = csv.writer(file)
        writer.writerow("id kind depart from_x from_y to_x to_y speed via".split())
        for number, trip in enumerate(trips):
            ends = (f"{value:.3f}" for value in (*trip.start, *trip.goal))
            via = "|".join(f"{x:.3f} {y:.3f}" for x, y in trip.via)
            writer.writerow([number, trip.kind, f"{trip.depart:.2f}", *ends, trip.speed, via])


def simulate(scene: Sequence[Json], trips: Sequence[Trip], options: str, side: str = "right") -> Run:
    drawn = Path(save("scene", scene)).read_bytes()
    write_trips("trips.csv", trips)
    rows = read_csv(f"sketch2road --metres --side {side} | cellify"
                    f" | simrun {'--demand trips.csv' if trips else ''} --summary summary.json {options}"
                    " | traj2csv --columns t,id,kind,x,y,heading,speed,length,width", drawn)
    return Run(rows, read_json("summary.json"))


def sets(**values: float) -> str:
    return " ".join(f"--set pedestrian.{key}={value}" for key, value in values.items())


def counterflow(length: float, width: float, rate: float) -> list[Json]:
    ends = {"west": (0, 0, 2, width), "east": (length - 2, 0, length, width)}
    scene = [box("area", 0, 0, length, width)]
    for name, other in (("west", "east"), ("east", "west")):
        scene += [box("source", *ends[name], rate=rate, goal=other), box("goal", *ends[name], name=name)]
    return scene


def with_directions(rows: Table, middle: float) -> Table:
    """Adds `way`, which is 1 for those who start west of the middle, and -1 for the others."""
    return rows.assign(way=np.sign(middle - rows.groupby("id").x.transform("first")))


def crowd_in(front: float, count: int, goal: Point, pitch: float, speed: float | None = None) -> list[Trip]:
    """Rows of ten before the door below, the first at x = `front`."""
    return [Trip((front + math.copysign(pitch, front) * (i // 10), pitch * (i % 10 - 4.5)), goal, speed=speed)
            for i in range(count)]


def door(width: float) -> list[Json]:
    jambs = [box("obstacle", -0.1, width / 2, 0.1, 6), box("obstacle", -0.1, -6, 0.1, -width / 2)]
    return [box("area", -25, -6, 25, 6), *jambs]


def over_seeds(cases: dict[str, str], measure: Callable[[str], dict[str, float]]) -> Table:
    """Each case has options for simrun, which `measure` gets with each seed."""
    return pd.DataFrame({"case": case, "seed": seed, **measure(f"{options} --seed {seed}")}
                        for case, options in cases.items() for seed in SEEDS)


def spread(values: Any) -> str:
    return f"{np.mean(values):.2f} ({min(values):.2f} to {max(values):.2f})"


def contrast(name: str, published: str, effect: Any, control: Any, sign: int) -> Finding:
    """The effect must differ from the control, in the direction of `sign`, by three standard errors."""
    error = math.sqrt(np.var(effect, ddof=1) / len(effect) + np.var(control, ddof=1) / len(control))
    return Finding(name, published, f"{spread(effect)}, control {spread(control)}",
                   bool(sign * (np.mean(effect) - np.mean(control)) > 3 * error))


def draw_seeds(axes: Any, table: Table, column: str, label: str) -> None:
    for case, values in table.groupby("case", sort=False)[column]:
        axes.plot(values, [case] * len(values), "o", color="C0", alpha=0.5)
    axes.set(xlabel=f"{label}\na dot for each seed")
    axes.margins(y=0.2)
    axes.invert_yaxis()


def draw_people(axes: Any, rows: Table, title: str, length: float, width: float) -> None:
    """One frame of a counterflow."""
    for way, marker, colour in ((1, ">", "C0"), (-1, "<", "C1")):
        axes.plot(rows.x[rows.way == way], rows.y[rows.way == way], marker, color=colour, markersize=5)
    axes.set(title=title, xlim=(0, length), ylim=(0, width), aspect="equal", ylabel="m")
