"""Step a traffic simulation, read what is on its roads, and change it. See kerb-python(3).

    import kerb
    sim = kerb.Simulation("town.road", trips=500, seed=1)
    while sim.step(5.0):
        print(sim.time, sim.agents()["speed"].mean())
"""

from __future__ import annotations

import ctypes
import json
import math
import numbers
import operator
import os
import re
import threading
import warnings
import weakref
from collections.abc import Iterable, Sequence
from ctypes import POINTER, byref, c_bool, c_char_p, c_double, c_int, c_size_t, c_void_p
from types import TracebackType
from typing import Any, SupportsIndex

import numpy as np
from numpy.typing import ArrayLike, NDArray

__all__ = ["AMBER", "GREEN", "RED", "Columns", "Error", "KerbWarning", "Simulation", "read_tracks"]

Columns = dict[str, NDArray[Any]]
"""A table: an array for each column, by name. The arrays are the caller's own."""

Path = str | os.PathLike[str]

RED, AMBER, GREEN = range(3)
"""The values of a signal's colour."""


class Error(RuntimeError):
    """A call has failed, for the cause that the library gives."""


class KerbWarning(UserWarning):
    """What the tools would print as a warning."""


class _Columns(ctypes.Structure):
    _fields_ = (
        ("row_count", c_size_t), ("column_count", c_size_t), ("names", POINTER(c_char_p)),
        ("sorts", c_char_p), ("numbers", c_void_p), ("texts", c_void_p), ("characters", c_void_p),
        ("character_count", c_size_t),
    )


def _load() -> ctypes.CDLL:
    """The library that was installed with this module, with the types of kerb.h."""
    library = ctypes.CDLL(os.path.join(os.path.dirname(os.path.abspath(__file__)), "libkerb.so"))
    text, table, ints = c_char_p, POINTER(_Columns), (c_char_p, c_size_t)
    on_a_handle: dict[str, tuple[Any, ...]] = {
        "free": (None,),
        "failure": (text,),
        "next_warning": (text,),
        "import_osm": (c_bool, text, text),
        "read_network": (c_bool, text),
        "set_number": (c_bool, text, c_double),
        "set_text": (c_bool, text, text),
        "summary": (text,),
        "open_tracks": (c_bool, text),
        "start": (c_bool, c_bool),
        "restart": (c_bool,),
        "step": (c_bool, c_double),
        "is_running": (c_bool,),
        "time": (c_double,),
        "time_step": (c_double,),
        "summarize": (c_bool,),
        "write_tracks": (c_bool, text),
        "table": (table, text, text),
        "route": (table, text),
        "set_phase": (c_bool, c_int, c_int),
        "set_phases": (c_bool, *ints),
        "add_trip": (c_bool, text, text, c_double, POINTER(c_double)),
        "add_trip_over": (c_bool, text, text, c_double, *ints),
        "from_lonlat": (c_bool, c_double, c_double, POINTER(c_double), POINTER(c_double)),
        "set_route": (c_bool, text, *ints),
        "set_desired_speed": (c_bool, text, c_double),
        "set_limit": (c_bool, c_int, c_double),
        "set_closed": (c_bool, c_int, c_bool),
        "save": (c_bool, POINTER(c_void_p), POINTER(c_size_t)),
        "restore": (c_bool, c_char_p, c_size_t),
        "save_file": (c_bool, text),
        "restore_file": (c_bool, text),
    }
    for name, (result, *arguments) in on_a_handle.items():
        function = getattr(library, "kerb_" + name)
        function.restype, function.argtypes = result, (c_void_p, *arguments)
    library.kerb_create.restype = c_void_p
    library.kerb_version.restype = c_char_p
    return library


_library = _load()
__version__: str = _library.kerb_version().decode()

_STEPS_AT_ONCE = 20  # between which Python can see Ctrl-C
_OSM_FILE = re.compile(r"\.(osm(\.gz|\.bz2)?|pbf)$", re.IGNORECASE)
_LARGEST_INT = 2**31 - 1


def _text(value: Path) -> bytes:
    encoded = os.fsencode(value)
    if b"\0" in encoded:
        raise Error(f"{value!r} holds a zero byte")
    return encoded


def _int(value: SupportsIndex) -> int:
    """ctypes would wrap a number that is too large, and so make a valid one of it."""
    number = operator.index(value)
    if abs(number) > _LARGEST_INT:
        raise Error(f"{number} is out of range")
    return number


def _ints(values: ArrayLike) -> tuple[bytes, int]:
    given = np.asarray(values)
    if given.ndim != 1 or (given.size and given.dtype.kind not in "iu"):
        raise TypeError(f"expected a sequence of whole numbers, not {values!r}")
    narrow = given.astype(np.intc)
    if narrow.tolist() != given.tolist():
        raise Error(f"{values!r} has a number that is out of range")
    return narrow.tobytes(), given.size


class _Handle:
    """A struct kerb. Calls run without Python's lock, so it has one of its own."""

    def __init__(self) -> None:
        self.pointer: int | None = _library.kerb_create()
        if not self.pointer:
            raise MemoryError
        self.lock = threading.RLock()
        self._free = weakref.finalize(self, _library.kerb_free, self.pointer)
        self._free.atexit = False
        self._layouts: dict[tuple[object, ...], list[tuple[str, str, int]]] = {}

    def close(self) -> None:
        with self.lock:
            self.pointer = None
            self._free()

    def ask(self, function: Any, *arguments: object) -> Any:
        with self.lock:
            if not self.pointer:
                raise Error("the simulation is closed")
            return function(self.pointer, *arguments)

    def call(self, function: Any, *arguments: object) -> Any:
        """For a function that gives false or NULL if it fails."""
        with self.lock:
            result = self.ask(function, *arguments)
            if not result:
                raise Error(_library.kerb_failure(self.pointer).decode(errors="replace"))
            return result

    def warn(self) -> None:
        while text := self.ask(_library.kerb_next_warning):
            warnings.warn(text.decode(errors="replace"), KerbWarning, stacklevel=3)

    def table(self, name: bytes, columns: tuple[str, ...]) -> Columns:
        with self.lock:
            found = self.call(_library.kerb_table, name, _text(",".join(columns)) if columns else None)
            return self.unpack(found.contents, (name, columns))

    def unpack(self, found: _Columns, key: tuple[object, ...]) -> Columns:
        """Copies all the numbers at once, and all the texts. The same key always has the same columns."""
        sorts, rows = found.sorts, found.row_count
        layout = self._layouts.get(key)
        if layout is None:
            is_text = [sort == "t" for sort in sorts.decode()]
            layout = self._layouts[key] = [(found.names[i].decode(), sort, is_text[:i].count(is_text[i]))
                                           for i, sort in enumerate(sorts.decode())]
        text_count = sorts.count(b"t")
        shape = (len(sorts) - text_count, rows)
        size = shape[0] * rows * ctypes.sizeof(c_double)
        reals: NDArray[Any] = np.ndarray(shape, np.float64, bytearray(ctypes.string_at(found.numbers, size)))
        texts = reals
        if text_count:
            words = ctypes.string_at(found.characters, found.character_count).decode(errors="replace")
            texts = np.array(words.split("\0")[:-1], dtype=object).reshape(text_count, rows)
        return {name: reals[i].astype(np.int64) if sort == "i" else (texts if sort == "t" else reals)[i]
                for name, sort, i in layout}


class Simulation:
    """A run of `network`, which is any of Kerb's streams or an OpenStreetMap file.

    The settings are simrun's options by name, such as trips=500 or end="9:00". `preset`, `params` and `set`
    take one value or a list, and `set` also a dict, such as {"car.headway": 1.2}. With an `output` the
    trajectories are written there when the run is over, or is closed. `expect` names the types that add_trip
    will be given.
    """

    def __init__(self, network: Path, *, output: Path | None = None, side: str | None = None,
                 **settings: Any) -> None:
        self._handle = handle = _Handle()
        self._output = None if output is None else os.path.abspath(output)
        self._unwritten = output is not None
        if self._output and not os.path.isdir(os.path.dirname(self._output)):
            raise Error(f"{output}: cannot write: there is no such directory")
        order = {"preset": 1, "params": 2, "set": 3}
        for name in sorted(settings, key=lambda name: order.get(name, 4 if "." in name else 0)):
            self._set(name, settings[name])
        if _OSM_FILE.search(os.fspath(network)):
            handle.call(_library.kerb_import_osm, _text(network), side and _text(side))
        elif side:
            raise Error("side is only for an OpenStreetMap file")
        else:
            handle.call(_library.kerb_read_network, _text(network))
        handle.call(_library.kerb_start, output is not None)
        self._time_step: float = handle.ask(_library.kerb_time_step)
        handle.warn()

    def _set(self, name: str, value: Any) -> None:
        if isinstance(value, (str, os.PathLike)):
            self._handle.call(_library.kerb_set_text, _text(name), _text(value))
        elif isinstance(value, (numbers.Real, np.bool_)):
            self._handle.call(_library.kerb_set_number, _text(name), float(value))
        elif name == "set" and isinstance(value, dict):
            for parameter, number in value.items():
                self._set(name, f"{parameter}={number}")
        elif name in ("focus", "expect") and isinstance(value, Iterable):
            self._set(name, ",".join(map(str, value)))
        elif name in ("preset", "params", "set") and isinstance(value, Iterable):
            for each in value:
                self._set(name, each)
        elif value is not None:
            raise TypeError(f"{name} cannot be {value!r}")

    def __enter__(self) -> Simulation:
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None,
                 traceback: TracebackType | None) -> None:
        self._unwritten &= error is None
        self.close()

    def __reduce__(self) -> str:
        raise TypeError("a Simulation cannot be copied: make another, and give it this one's save()")

    def close(self) -> None:
        """Writes any trajectories that the output lacks, and frees the simulation."""
        try:
            self._write_output()
        finally:
            self._unwritten = False
            self._handle.close()

    def _write_output(self) -> None:
        if self._unwritten and self._output:
            self.write_tracks(self._output)
            self._unwritten = False

    # Time

    @property
    def time(self) -> float:
        """The clock, s."""
        return float(self._handle.ask(_library.kerb_time))

    @property
    def time_step(self) -> float:
        """The length of one step, s."""
        return self._time_step

    @property
    def running(self) -> bool:
        """Whether there is a step left to take."""
        return bool(self._handle.ask(_library.kerb_is_running))

    def step(self, seconds: float = 0) -> bool:
        """Takes the fewest steps that cover `seconds`, and at least one. False once the run is over."""
        handle, most = self._handle, _STEPS_AT_ONCE * self._time_step
        self._unwritten = self._output is not None
        if seconds > most:
            end = self.time + seconds
            while self.running and end - self.time > most + self._time_step / 2:
                handle.call(_library.kerb_step, most)
            seconds = end - self.time
            if seconds > 0:
                handle.call(_library.kerb_step, seconds)
        else:
            handle.call(_library.kerb_step, seconds)
        if handle.ask(_library.kerb_is_running):
            return True
        self._write_output()
        handle.warn()
        return False

    def run(self) -> dict[str, Any]:
        """Steps to the end, and gives the summary."""
        self.step(math.inf)
        return self.summary()

    def reset(self, seed: int | None = None) -> None:
        """Goes back to the start, and undoes every change. A new seed draws the drivers afresh."""
        self._set("seed", seed)
        self._handle.call(_library.kerb_restart)
        self._handle.warn()

    def save(self, path: Path | None = None) -> bytes:
        """The state, for restore. With a path it is written there instead, and no bytes are given."""
        if path is not None:
            self._handle.call(_library.kerb_save_file, _text(path))
            return b""
        start, size = c_void_p(), c_size_t()
        with self._handle.lock:
            self._handle.call(_library.kerb_save, byref(start), byref(size))
            return ctypes.string_at(start, size.value)

    def restore(self, state: bytes | Path) -> None:
        """Takes up a state, or a file of one, that was saved with the same network, settings and build."""
        if isinstance(state, (str, os.PathLike)):
            self._handle.call(_library.kerb_restore_file, _text(state))
        else:
            content = bytes(memoryview(state))
            self._handle.call(_library.kerb_restore, content, len(content))
        self._unwritten = self._output is not None
        self._handle.warn()

    # Reading. Each table gives its usual columns, or those that are named, which may be "all".

    def agents(self, *columns: str) -> Columns:
        """A row for each vehicle and pedestrian that is abroad, under traj2csv's names."""
        return self._handle.table(b"agents", columns or ("default,link,lane,junction,position",))

    def lanes(self, *columns: str) -> Columns:
        """The vehicles, the queue and the waiting on each lane."""
        return self._handle.table(b"lanes", columns)

    def signals(self, *columns: str) -> Columns:
        """The same before each signal group, and its colour."""
        return self._handle.table(b"signals", columns)

    def controllers(self, *columns: str) -> Columns:
        """The phase of each signal controller."""
        return self._handle.table(b"controllers", columns)

    def phases(self, *columns: str) -> Columns:
        """The phases that can be chosen, and their times."""
        return self._handle.table(b"phases", columns)

    def greens(self, *columns: str) -> Columns:
        """A row for each signal group that a phase makes green."""
        return self._handle.table(b"greens", columns)

    def links(self, *columns: str) -> Columns:
        """Each direction of each street between two junctions."""
        return self._handle.table(b"links", columns)

    def connections(self, *columns: str) -> Columns:
        """The ways through junctions, from lane to lane."""
        return self._handle.table(b"connections", columns)

    def route(self, id: str) -> NDArray[np.int64]:
        """The links that a vehicle has yet to drive, from the one that it is on."""
        with self._handle.lock:
            found = self._handle.call(_library.kerb_route, _text(id))
            return self._handle.unpack(found.contents, ("route",))["link"]

    def summary(self) -> dict[str, Any]:
        """As simrun --summary, of the run so far."""
        with self._handle.lock:
            self._handle.call(_library.kerb_summarize)
            return dict(json.loads(self._handle.call(_library.kerb_summary)))

    def write_tracks(self, path: Path) -> None:
        """Writes the trajectories so far, of a simulation that has an output."""
        self._handle.call(_library.kerb_write_tracks, _text(path))

    def from_lonlat(self, lon: float, lat: float) -> tuple[float, float]:
        """The x and y of a place in WGS 84 degrees."""
        x, y = c_double(), c_double()
        self._handle.call(_library.kerb_from_lonlat, lon, lat, byref(x), byref(y))
        return x.value, y.value

    # Changing

    def set_phase(self, controller: SupportsIndex, phase: SupportsIndex | None) -> None:
        """Changes to a phase as soon as is safe, and holds it. None or -1 goes back to the plan."""
        self._handle.call(_library.kerb_set_phase, _int(controller), -1 if phase is None else _int(phase))

    def set_phases(self, phases: ArrayLike) -> None:
        """The same for every controller in turn."""
        self._handle.call(_library.kerb_set_phases, *_ints(phases))

    def add_trip(self, id: str, origin: Sequence[float] | None = None,
                 destination: Sequence[float] | None = None, *, links: ArrayLike | None = None,
                 depart: float | None = None, type: str = "car") -> None:
        """Adds a vehicle between the x and y of two places, or over some links. By default it is due now."""
        trip = _text(id), _text(type), self.time if depart is None else depart
        if links is not None and origin is None and destination is None:
            self._handle.call(_library.kerb_add_trip_over, *trip, *_ints(links))
        elif links is None and origin is not None and destination is not None:
            (from_x, from_y), (to_x, to_y) = origin, destination
            self._handle.call(_library.kerb_add_trip, *trip, (c_double * 4)(from_x, from_y, to_x, to_y))
        else:
            raise TypeError("give a trip an origin and a destination, or else links")

    def set_route(self, id: str, links: ArrayLike) -> None:
        """Sends a vehicle over some links in turn, by the quickest way between any that do not meet."""
        self._handle.call(_library.kerb_set_route, _text(id), *_ints(links))

    def set_desired_speed(self, id: str, speed: float | None) -> None:
        """In m/s. None gives the driver their own again."""
        self._handle.call(_library.kerb_set_desired_speed, _text(id), _speed(speed))

    def set_limit(self, lane: SupportsIndex, speed: float | None) -> None:
        """In m/s. None gives the lane the network's again."""
        self._handle.call(_library.kerb_set_limit, _int(lane), _speed(speed))

    def set_closed(self, lane: SupportsIndex, closed: bool = True) -> None:
        """Nobody enters a closed lane. Those on it drive on."""
        self._handle.call(_library.kerb_set_closed, _int(lane), closed)


def _speed(speed: float | None) -> float:
    """In C, 0 stands for None, which whoever writes 0 here does not mean."""
    if speed == 0:
        raise Error("a speed cannot be 0: give 0.1 m/s or more, or None for the usual one")
    return speed or 0


def read_tracks(path: Path, *columns: str) -> Any:
    """A file of trajectories as a pandas DataFrame, with traj2csv's usual columns or those that are named.

    Without pandas it is a dict of NumPy arrays.
    """
    handle = _Handle()
    try:
        handle.call(_library.kerb_open_tracks, _text(path))
        parts = [handle.table(b"tracks", columns)]
        while len(next(iter(parts[-1].values()))):
            parts.append(handle.table(b"tracks", columns))
    finally:
        handle.close()
    table = {name: np.concatenate([part.pop(name) for part in parts]) for name in list(parts[0])}
    try:
        import pandas
    except ImportError:
        return table
    return pandas.DataFrame(table, copy=False)
