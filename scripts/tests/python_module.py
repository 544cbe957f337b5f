"""Tests of the Python module. python_test.sh runs them beside town.road, with the tools on PATH."""

import concurrent.futures
import io
import json
import math
import pathlib
import signal
import subprocess
import sys
import unittest
import unittest.mock
from typing import Any

import numpy as np
import pandas

import kerb

SETTINGS: dict[str, Any] = {"trips": 80, "walkers": 5, "preset": "mixed", "set": {"demand.period": 120},
                            "seed": 3, "end": "0:05"}
OPTIONS = "--trips 80 --walkers 5 --preset mixed --set demand.period=120 --seed 3 --end 0:05"


def shell(command: str) -> bytes:
    return subprocess.run(command, shell=True, check=True, stdout=subprocess.PIPE).stdout


def content(path: str) -> bytes:
    return pathlib.Path(path).read_bytes()


def town(**more: Any) -> kerb.Simulation:
    return kerb.Simulation("town.road", **SETTINGS | more)


def setUpModule() -> None:
    shell(f"simrun {OPTIONS} --save-at 100 --state tool.state --summary tool.json town.road -o tool.traj")


class SameBytes(unittest.TestCase):
    def test_in_steps_of_any_size_and_on_any_thread(self) -> None:
        def run(seconds: float) -> bytes:
            sim = town(output=f"{seconds}.traj", threads=1)
            while sim.step(seconds):
                sim.agents(), sim.signals()
            return content(f"{seconds}.traj")

        with concurrent.futures.ThreadPoolExecutor(2) as pool:
            for written in pool.map(run, [0.1, 7.3, 45, math.inf]):
                self.assertTrue(written == content("tool.traj"))

    def test_after_changes_are_undone_by_a_state_or_a_reset(self) -> None:
        sim = town(output="again.traj", seed=4)
        sim.reset(seed=3)
        sim.step(50)
        state = sim.save()
        for undo in (lambda: sim.restore(state), sim.reset, lambda: sim.restore("tool.state")):
            sim.set_phases([2, 0, 1])
            sim.add_trip("extra", links=sim.route(sim.agents()["id"][0]) if sim.running else [0])
            sim.run()
            self.assertIn(b"changed while it ran", content("again.traj"))
            undo()
            summary = sim.run()
            self.assertTrue(content("again.traj") == content("tool.traj"))
            untimed = {"step_seconds": 0}
            self.assertEqual(summary | untimed, json.loads(content("tool.json")) | untimed)
            sim.restore(state)

    def test_after_a_reset_to_another_seed_with_or_without_random_trips(self) -> None:
        shell("sumo2graph testdata/crossroads.sumocfg | cellify -o flows.road")
        cases: dict[str, dict[str, Any]] = {"flows.road": {}, "town.road": {"demand": "testdata/trips.csv"}}
        for network, settings in cases.items():
            with kerb.Simulation(network, output="reset.traj", end=200, **settings) as sim:
                sim.reset(seed=2)
                sim.run()
            options = "".join(f"--{name} {value}" for name, value in settings.items())
            self.assertTrue(shell(f"simrun {options} --end 200 --seed 2 {network}") == content("reset.traj"))

    def test_when_simrun_takes_up_a_state_with_changes(self) -> None:
        with town(output="changed.traj", expect=["truck"]) as sim:
            sim.step(60)
            sim.set_phase(0, 2)
            sim.set_limit(3, 4)
            sim.add_trip("Büssing", links=[0, 9], depart=90, type="truck")
            sim.save("changed.state")
            sim.run()
        self.assertTrue(shell("simrun --resume changed.state town.road") == content("changed.traj"))
        self.assertIn("Büssing", set(kerb.read_tracks("changed.traj", "id")["id"]))


class Columns(unittest.TestCase):
    def test_tracks_and_agents_are_those_of_traj2csv(self) -> None:
        names = "all,lon,lat,type,link_id"
        expected = pandas.read_csv(io.BytesIO(shell(f"traj2csv --columns {names} tool.traj")),
                                   dtype={"id": str, "link_id": str})
        expected = expected.fillna({"link": -1, "lane": -1, "junction": -1, "link_id": ""})
        tracks = kerb.read_tracks("tool.traj", *expected.columns)
        pandas.testing.assert_frame_equal(tracks, expected, check_dtype=False, atol=0.051, rtol=0)
        sim = town()
        sim.step(100)
        now = pandas.DataFrame(sim.agents("t", "id", "kind", "x", "y", "speed", "length", "link", "lane"))
        stored = expected[expected["t"] == 100][now.columns]
        self.assertGreater(len(now), 20)
        pandas.testing.assert_frame_equal(now.set_index("id").sort_index(),
                                          stored.set_index("id").sort_index(),
                                          check_dtype=False, atol=0.02, rtol=0)

    def test_tracks_need_no_pandas(self) -> None:
        with unittest.mock.patch.dict(sys.modules, pandas=None):
            tracks = kerb.read_tracks("tool.traj")
        self.assertEqual(",".join(tracks), "t,id,kind,x,y,z,heading,speed,accel,length,width")
        self.assertIsInstance(tracks["speed"], np.ndarray)

    def test_a_table_outlasts_the_step_and_may_be_empty(self) -> None:
        sim = town(trips=0, walkers=0)
        empty = sim.agents("all")
        sim.add_trip("a", links=[0])
        sim.step()
        self.assertEqual((len(empty["id"]), len(empty["x"]), list(sim.agents()["id"])), (0, 0, ["a"]))


class Failures(unittest.TestCase):
    def test_are_exceptions_with_the_cause(self) -> None:
        sim = town()
        for cause, call in {
            "missing.road": lambda: kerb.Simulation("missing.road"),
            'no number "tripps"': lambda: town(tripps=5),
            "no such directory": lambda: town(output="nowhere/run.traj"),
            "out of range": lambda: sim.set_phase(2**32, 0),
            "a number that is out": lambda: sim.set_phases([2**32, 0, 0]),
            "there are 3 controllers": lambda: sim.set_phases([0]),
            "zero byte": lambda: sim.route("1\0"),
            "cannot be 0": lambda: sim.set_limit(0, 0),
            "cannot step": lambda: sim.step(math.nan),
            "another demand": lambda: town(trips=81).restore(sim.save()),
            "cut off": lambda: sim.restore(sim.save()[:-20]),
        }.items():
            with self.subTest(cause), self.assertRaisesRegex(kerb.Error, cause):
                call()
        sim.close()
        for use in (sim.step, sim.agents, lambda: sim.time):
            self.assertRaisesRegex(kerb.Error, "closed", use)

    def test_a_signal_interrupts_an_endless_step(self) -> None:
        sim = town(walkers=0, expect="car", end=1e9)
        signal.signal(signal.SIGALRM, signal.default_int_handler)
        signal.setitimer(signal.ITIMER_REAL, 0.05)
        self.assertRaises(KeyboardInterrupt, sim.step, math.inf)
        self.assertTrue(sim.step(1))


if __name__ == "__main__":
    unittest.main()
