"""A queue leaves a green light, under the intelligent driver model and under Shen and Jin's relaxed form."""

from pathlib import Path
from typing import Any, Iterator

import pandas as pd

from . import Finding, Table
from .pipes import pipe, read_csv

RUNS = (("animation", "idm"), ("animation", "idm-relaxed"), ("default", "idm-plus"))  # presets and models
GREEN, CYCLE, CYCLES = 60, 150, 21  # s, s; the first has no queue
PLACES = range(1, 21)
TRACED = 5  # the place in the queue from which headways count, and whose speed is drawn

STREET = """<osm version="0.6">
<node id="1" lon="-0.01" lat="0"/><node id="3" lon="0.01" lat="0"/>
<node id="2" lon="0" lat="0"><tag k="highway" v="traffic_signals"/></node>
<way id="1"><nd ref="1"/><nd ref="2"/><nd ref="3"/><tag k="highway" v="primary"/><tag k="oneway" v="yes"/>
<tag k="lanes" v="1"/><tag k="maxspeed" v="50"/></way></osm>"""
PLAN = f"""[node 2]
mode = fixed
phase1.green = W
phase1.max_green = {GREEN}
phase2.green = none
phase2.max_green = {CYCLE - GREEN - 8}"""  # less the amber and all-red of both phases


def drive(preset: str, model: str) -> str:
    return f"simrun --preset {preset} --model {model} --inflow 1500 --step 0.1 --every 0.5" \
           f" --end {CYCLE * CYCLES} street.road"


def crossings(preset: str, model: str) -> Table:
    rows = read_csv(f"{drive(preset, model)} | trajstat --measure crossings --line 0,-5,0,5 --from {CYCLE}")
    rows = rows.assign(cycle=rows.t_s // CYCLE, after_green_s=rows.t_s % CYCLE)
    return rows.assign(place=rows.groupby("cycle").cumcount() + 1)


def measure() -> Table:
    """Means over the cycles."""
    Path("plan.ini").write_text(PLAN, encoding="utf-8")
    pipe("osm2graph --side right | cellify --plans plan.ini -o street.road", STREET.encode())
    rows = pd.concat(crossings(preset, model).assign(preset=preset, model=model)
                     for preset, model in RUNS)
    places = rows[rows.place.isin(PLACES)].groupby(["preset", "model", "place"], as_index=False)
    return places[["after_green_s", "speed_m_s"]].mean()


def judge(table: Table) -> Iterator[Finding]:
    times = table.set_index(["preset", "model", "place"]).after_green_s
    plain, relaxed, default = (times[run] for run in RUNS)
    yield Finding("s until the tenth car is over the line", "sooner when relaxed",
                  f"idm {plain[10]:.1f}, idm-relaxed {relaxed[10]:.1f}", relaxed[10] < plain[10])
    headway = (default[PLACES[-1]] - default[TRACED]) / (PLACES[-1] - TRACED)
    yield Finding("cars an hour from the fifth on, by default", "1700 to 2000", f"{3600 / headway:.0f}",
                  1700 <= 3600 / headway <= 2000)


def draw(table: Table, figure: Any) -> None:
    speeds, counts = figure.subplots(1, 2)
    for (preset, model), rows in table.groupby(["preset", "model"]):
        style = {"color": f"C{RUNS.index((preset, model))}"}
        counts.plot(rows.after_green_s, rows.place, label=f"{model}, {preset}", **style)
        traced = crossings(preset, model).query(f"place == {TRACED}")[["id", "cycle"]]
        tracks = read_csv(f"{drive(preset, model)} | traj2csv --columns t,id,speed").merge(traced)
        speeds.plot(tracks.groupby(tracks.t - CYCLE * tracks.cycle).speed.mean().loc[0:25], **style)
    speeds.set(xlabel="s after green", ylabel=f"mean speed of car {TRACED} in the queue, m/s")
    counts.set(xlabel="s after green", ylabel="cars over the line", yticks=range(0, 21, 5), xlim=0)
    counts.legend()
