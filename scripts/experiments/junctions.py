"""Which roads continue through a junction: by the 40 degree rule alone, scored against OpenStreetMap's tags.

The rule gets each map's lines with no tags. By the tags, two arms are one road if they have one name or are
both of a roundabout. A junction cannot be judged if two of its arms have no name, or three have the same.
The thesis judged other towns, by photographs, so its shares are given for scale and are no test of these.
"""

import itertools
import resource
from typing import Any, Iterator

import numpy as np
import pandas as pd

from . import Finding, Table
from .pipes import DATA, dump, run

MAPS = ("krems.osm.bz2", "leeds-ringroad.osm.gz", "bayreuth-north.osm.gz", "monaco.osm.pbf",
        "baltimore.osm.pbf", "newport-uk.osm.pbf")
SHOWN = "krems"
LAYOUTS = ("three arms", "crossroads", "roundabout")
ROUNDABOUT = 1  # among an edge's flags
NO_NAME, RING = '""', "ring"  # a dump quotes every name
METRES_A_DEGREE = (111319.49, 110574.27)  # east and north, at the equator


def without_tags(graph: dict[str, Table]) -> bytes:
    """A way for each edge, in order, on the equator."""
    points = graph["points"][["x", "y"]].to_numpy() / METRES_A_DEGREE
    nodes: dict[int, Any] = {}
    ways = []
    edges = graph["edges"][["from", "to", "first_point", "point_count"]].to_numpy()
    for row, (start, end, first, count) in enumerate(edges):
        inner = range(len(graph["vertices"]) + first + 1, len(graph["vertices"]) + first + count - 1)
        ids = [start, *inner, end]
        nodes.update(zip(ids, points[first:first + count]))
        ways.append(f'<way id="{row + 1}">' + "".join(f'<nd ref="{node + 1}"/>' for node in ids)
                    + '<tag k="highway" v="residential"/></way>')
    places = (f'<node id="{node + 1}" lon="{lon:.7f}" lat="{lat:.7f}"/>'
              for node, (lon, lat) in nodes.items())
    return "\n".join(['<osm version="0.6">', *places, *ways, "</osm>"]).encode()


def pairs_of(labels: Any) -> set[tuple[int, int]]:
    return {(i, j) for (i, a), (j, b) in itertools.combinations(enumerate(labels), 2) if a == b}


def judge_junction(arms: list[tuple[str, int]]) -> tuple[str, str]:
    """Its layout, and whether its roads are right. Each arm has a name and a road."""
    if len(arms) == 1:
        return "terminal", "right"
    names, roads = zip(*arms)
    layout = "roundabout" if RING in names else "three arms" if len(names) == 3 else "crossroads"
    if names.count(NO_NAME) > 1 or max(map(names.count, names)) > 2:
        return layout, "unknown"
    return layout, "right" if pairs_of(names) == pairs_of(roads) else "wrong"


def cpu_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def score(file: str) -> tuple[dict[str, Table], Table, float]:
    """The graph, its junctions and terminals, and the seconds that the untagged map took to import."""
    graph = dump(run("osm2graph", "--no-buildings", "--no-footways", f"{DATA}/maps/{file}"),
                 "vertices", "edges", "points", "names")
    bare, start = without_tags(graph), cpu_seconds()
    stream = run("osm2graph", "--side", "right", given=bare)
    seconds = cpu_seconds() - start
    edges = graph["edges"]
    roads = dump(stream, "edges")["edges"].groupby("source_id").road.first()
    names = edges.name.map(graph["names"].set_index("offset").text)
    names[edges["flags"] & ROUNDABOUT != 0] = RING
    arms: dict[int, list[tuple[str, int]]] = {}
    for start_vertex, end_vertex, name, road in zip(edges["from"], edges.to, names, roads[edges.row + 1]):
        for vertex in (start_vertex, end_vertex):
            arms.setdefault(vertex, []).append((name, road))
    verdicts = {vertex: judge_junction(own) for vertex, own in arms.items() if len(own) != 2}
    table = pd.DataFrame.from_dict(verdicts, orient="index", columns=["layout", "verdict"])
    return graph, table.join(graph["vertices"][["x", "y"]]), seconds


def measure() -> Table:
    """The area is that of the squares of 1 km that have a junction."""
    tables = []
    for file in MAPS:
        _, junctions, seconds = score(file)
        area = len((junctions[["x", "y"]] // 1000).drop_duplicates())
        counts = pd.crosstab(junctions.layout, junctions.verdict).reset_index()
        tables.append(counts.assign(map=file.split(".")[0], import_ms_per_km2=1000 * seconds / area))
    return pd.concat(tables)[["map", "layout", "right", "wrong", "unknown", "import_ms_per_km2"]]


def percent_right(rows: Table, by: str) -> Any:
    sums = rows.groupby(by, sort=False)[["right", "wrong"]].sum()
    return 100 * sums.right / (sums.right + sums.wrong)


def judge(table: Table) -> Iterator[Finding]:
    inner = table[table.layout != "terminal"]
    for name, rows, low, high in (("junctions and terminals", table, 86, 97), ("junctions", inner, 75, 94)):
        shares = percent_right(rows, "map")
        yield Finding(f"% of {name} right on each map", f"{low} to {high}",
                      f"{shares.min():.0f} to {shares.max():.0f}, of {rows.right.sum() + rows.wrong.sum()}"
                      f" ({rows.unknown.sum()} more cannot be judged)", shares.min() >= low,
                      is_test=False)
    shares = percent_right(inner, "layout")
    yield Finding("% right by layout", "worst at roundabouts and crossroads",
                  ", ".join(f"{layout} {shares[layout]:.0f}" for layout in LAYOUTS),
                  shares.idxmax() == LAYOUTS[0], is_test=False)
    times = table.import_ms_per_km2
    yield Finding("ms a km2, for the whole import", "under 11.2", f"{times.min():.1f} to {times.max():.1f}",
                  times.max() < 11.2)


def draw(table: Table, figure: Any) -> None:
    figure.set_size_inches(14, 6)
    bars, plan = figure.subplots(1, 2)
    maps = list(table["map"].unique())
    for index, layout in enumerate(LAYOUTS):
        shares = percent_right(table[table.layout == layout], "map").reindex(maps)
        bars.bar(np.arange(len(maps)) + 0.27 * (index - 1), shares, 0.27, label=layout)
    bars.set(xticks=range(len(maps)), xticklabels=[name.split("-")[0] for name in maps],
             ylabel="% right", ylim=(0, 110))
    bars.legend(ncols=3, loc="upper center")
    graph, junctions, _ = score(next(file for file in MAPS if file.startswith(SHOWN)))
    points = graph["points"][["x", "y"]].to_numpy()
    for first, count in graph["edges"][["first_point", "point_count"]].values:
        plan.plot(*points[first:first + count].T, color="0.6", linewidth=0.6)
    for verdict, colour in (("unknown", "0.6"), ("right", "C0"), ("wrong", "C3")):
        chosen = junctions[(junctions.verdict == verdict) & (junctions.layout != "terminal")]
        plan.plot(chosen.x, chosen.y, "o", color=colour, markersize=4, label=verdict)
    x, y = (junctions[["x", "y"]] // 1000).value_counts().idxmax() * np.array(1000) + 500
    plan.set(title=f"{SHOWN}, © OpenStreetMap contributors", aspect="equal", xlabel="m",
             xlim=(x - 1100, x + 1100), ylim=(y - 850, y + 850))
    plan.legend()
