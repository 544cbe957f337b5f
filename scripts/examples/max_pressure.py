#!/usr/bin/python3
"""Control every signal of a network by max pressure, and compare that with the signals' own plans.

With no arguments it runs a rush hour in the bundled town. To learn a policy, keep `Signals`, whose reset and
step are shaped as Gymnasium's, and replace `MaxPressure`.
"""

import argparse
import pathlib
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

import kerb

TOWN = pathlib.Path(__file__).resolve().parents[2] / "testdata" / "town.osm"

Observation = dict[str, NDArray[Any]]
Action = NDArray[np.int64]


class Signals:
    """An environment whose action is a phase for each controller, from 0 up to its `phase_counts`.

    The reward is minus the seconds that vehicles stand before signals, going by the queues after the step.
    """

    def __init__(self, network: str | pathlib.Path, interval: float = 5, **settings: Any) -> None:
        self.sim = kerb.Simulation(network, **settings)
        self.interval = interval
        self.phase_counts = self.sim.controllers()["phase_count"]

    def observe(self) -> Observation:
        """By signal group: its queue, who is near its line, and its colour. By lane: its queue."""
        return self.sim.signals("queue", "near", "colour") | {"lane_queue": self.sim.lanes("queue")["queue"]}

    def reset(self, *, seed: int | None = None,
              options: dict[str, Any] | None = None) -> tuple[Observation, dict[str, Any]]:
        self.sim.reset(seed)
        return self.observe(), {"time": self.sim.time}

    def step(self, action: Action) -> tuple[Observation, float, bool, bool, dict[str, Any]]:
        """The episode is terminated when every trip is over, and truncated at the run's end."""
        self.sim.set_phases(action)
        running = self.sim.step(self.interval)
        observation = self.observe()
        reward = -self.interval * float(observation["queue"].sum())
        if running:
            return observation, reward, False, False, {"time": self.sim.time}
        info = self.sim.summary() | {"time": self.sim.time}
        unfinished = info["running"] + info["waiting"] > 0
        return observation, reward, not unfinished, unfinished, info

    def close(self) -> None:
        self.sim.close()


class MaxPressure:
    """Gives each junction the phase whose movements have the most traffic before them, less that beyond.

    Before a signal that is whoever is near it or queues for it, so a green lasts while its platoon passes.
    Beyond it, it is the queue in the lanes that it leads to, in so far as that leaves them short of room.
    """

    CAR_SPACE = 7.5  # m

    def __init__(self, sim: kerb.Simulation) -> None:
        ways, greens, counts = sim.connections(), sim.greens(), sim.controllers()["phase_count"]
        proper = (ways["signal"] >= 0) & (ways["last_resort"] == 0)
        self.signals, self.exits = ways["signal"][proper], ways["to_lane"][proper]
        self.signal_count = len(sim.signals()["queue"])
        room = np.maximum(sim.lanes("length")["length"][self.exits] / self.CAR_SPACE, 1)
        self.weights = np.minimum(10 / room, 1) / np.bincount(self.signals)[self.signals]
        self.green_signals = greens["signal"]
        self.green_phases = greens["controller"] * counts.max() + greens["phase"]
        self.lacking = np.where(np.arange(counts.max()) < counts[:, None], 0, -np.inf)

    def __call__(self, seen: Observation) -> Action:
        beyond = np.bincount(self.signals, seen["lane_queue"][self.exits] * self.weights, self.signal_count)
        before = np.maximum(seen["near"], seen["queue"])
        # A change costs its amber, so a tie goes to the signals that are green.
        pressure = np.maximum(before - beyond, 0) + 0.01 * (seen["colour"] == kerb.GREEN)
        by_phase = np.bincount(self.green_phases, pressure[self.green_signals], self.lacking.size)
        return np.asarray((by_phase.reshape(self.lacking.shape) + self.lacking).argmax(axis=1))


def play(env: Signals, policy: Callable[[Observation], Action]) -> str:
    """Runs one episode, and says how it went."""
    observation, info = env.reset()
    total, over = 0.0, False
    while not over:
        observation, reward, terminated, truncated, info = env.step(policy(observation))
        total += reward
        over = terminated or truncated
    return (f"{info['arrived']} of {info['trips']} arrived, in {info['mean_trip_seconds']} s on average, "
            f"and each stood {-total / max(info['departed'], 1):.1f} s at signals")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("network", nargs="?", help="a network of Kerb's, or an OpenStreetMap file")
    parser.add_argument("--trips", type=int, help="random trips, in place of the network's own demand")
    parser.add_argument("--seed", type=int, default=1)
    parser.add_argument("--end", type=float, help="s at which an episode is cut off")
    parser.add_argument("-o", "--output", help="write the trajectories under max pressure to this file")
    asked = parser.parse_args()
    trips = 600 if asked.trips is None and not asked.network else asked.trips
    try:
        env = Signals(asked.network or TOWN, trips=trips, seed=asked.seed, end=asked.end, output=asked.output)
        if len(env.phase_counts) == 0:
            parser.exit(1, "the network has no signals\n")
        print("own plans:   ", play(env, lambda _: np.full(len(env.phase_counts), -1)))
        print("max pressure:", play(env, MaxPressure(env.sim)))
    except kerb.Error as error:
        parser.exit(1, f"{error}\n")


if __name__ == "__main__":
    main()
