"""python3 -m experiments NAME FOLDER writes NAME.csv, NAME.png and NAME.txt there, once all are made."""

import importlib
import os
import signal
import sys
import tempfile
from pathlib import Path

from matplotlib.figure import Figure

from .pipes import Refused


def conduct(name: str, folder: Path) -> None:
    experiment = importlib.import_module(f"experiments.{name}")
    with tempfile.TemporaryDirectory(dir=folder, prefix=f".{name}-") as scratch:
        os.chdir(scratch)
        table = experiment.measure()
        table.to_csv(f"{name}.csv", index=False, float_format="%.5g")
        with open(f"{name}.txt", "w", encoding="utf-8") as file:
            for finding in experiment.judge(table):
                verdict = ("agrees " if finding.agrees else "DIFFERS") if finding.is_test else "no test"
                print(verdict, f"{name}: {finding.name}: {finding.measured}; published: {finding.published}",
                      file=file)
        figure = Figure(figsize=(12, 5), layout="constrained")
        figure.suptitle(str(experiment.__doc__).splitlines()[0].rstrip("."))
        experiment.draw(table, figure)
        figure.savefig(f"{name}.png", dpi=110)
        for suffix in ("txt", "png", "csv"):
            os.replace(f"{name}.{suffix}", folder / f"{name}.{suffix}")


if len(sys.argv) != 3:
    sys.exit(__doc__)
for fatal in (signal.SIGINT, signal.SIGTERM):  # by way of an exception, which removes the scratch folder
    signal.signal(fatal, lambda number, _: sys.exit(128 + number))
try:
    conduct(sys.argv[1], Path(sys.argv[2]).resolve())
except Refused as refusal:
    sys.exit(f"{sys.argv[1]}: {refusal}")
