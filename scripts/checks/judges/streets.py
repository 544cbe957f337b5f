"""The drivable streets of an OSM file, read with osmium and owing nothing to Kerb's importer."""

import math
import subprocess
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

PUBLIC = {"primary", "secondary", "tertiary", "unclassified", "residential"}
DRIVABLE = PUBLIC | {
    "motorway", "trunk", "living_street", "service", "road", "busway",
    "motorway_link", "trunk_link", "primary_link", "secondary_link", "tertiary_link",
}  # fmt: skip
ACCESS_KEYS = ("motorcar", "motor_vehicle", "vehicle", "access")


@dataclass
class Segment:
    """Two consecutive nodes of a way; where it is one-way, traffic runs from a to b."""

    a: str
    b: str
    tags: dict[str, str]
    oneway: bool

    @property
    def open_to_cars(self) -> bool:
        value = next((self.tags[key] for key in ACCESS_KEYS if key in self.tags), "yes")
        return value in ("yes", "designated", "permissive")

    @property
    def off_ground(self) -> bool:
        tags = self.tags
        return tags.get("layer", "0") != "0" or any(tags.get(k, "no") != "no" for k in ("bridge", "tunnel"))


def direction(tags: dict[str, str]) -> int:
    """1 along the way, -1 against it, 0 both."""
    implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    value = tags.get("oneway", "yes" if implied else "no")
    return {"yes": 1, "true": 1, "1": 1, "-1": -1}.get(value, 0)


def read(path: str) -> tuple[dict[str, tuple[float, float]], list[Segment]]:
    """Node positions as (lon, lat), and every drivable segment whose two nodes are in the file."""
    command = ["osmium", "tags-filter", path, "w/highway", "-f", "opl,add_metadata=false"]
    text = subprocess.run(command, check=True, capture_output=True, text=True).stdout
    nodes, segments = {}, []
    for line in text.splitlines():
        name, *rest = line.split(" ")
        field = {word[0]: word[1:] for word in rest if word}
        if name[0] == "n" and field.get("x"):
            nodes[name] = (float(field["x"]), float(field["y"]))
        elif name[0] == "w":
            tags = dict(tag.split("=", 1) for tag in field["T"].split(","))
            if tags["highway"] in DRIVABLE and tags.get("area") != "yes":
                way = direction(tags)
                refs = field["N"].split(",")[:: way or 1]
                segments += [Segment(a, b, tags, way != 0) for a, b in zip(refs, refs[1:])]
    return nodes, [s for s in segments if s.a in nodes and s.b in nodes]


def to_metres(lonlat: NDArray[Any], latitude: float) -> NDArray[Any]:
    """A flat map around one latitude: good to about 1 % over a city."""
    return np.asarray(lonlat) * [111_320 * math.cos(math.radians(latitude)), 111_132]
