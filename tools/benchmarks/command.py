"""The whole command: its time beside that of the stepping alone, and its peak memory. Needs BLINOVA_TEST_DATA."""

import contextlib
import io
import os
import resource
import subprocess
import sys
import tempfile
from pathlib import Path

from timing import in_turn

from blinova.cli.main import main
from blinova.kernels.library import threads
from blinova.runner.cases import load_case
from blinova.runner.clock import Clock

NAMELIST = Path(__file__).resolve().parents[2] / "runs/spectral-ten-days.nml"


def overhead(folder: str) -> None:
    """In one process, so that the imports are paid once, before the timing."""
    data = Path(os.environ["BLINOVA_TEST_DATA"]) / "ncep-2022"
    files = ",".join(f"'{data / name}.nc'" for name in ("hgt", "air", "uwnd", "vwnd"))
    words = ["run", str(NAMELIST), "-o", folder, "--overwrite", "--set", f"initial.file={files}"]
    model = Clock(load_case(NAMELIST, {"initial.file": files})).core
    start = model.state()

    def command() -> None:
        with contextlib.redirect_stdout(io.StringIO()):
            main([*words, "--set", "output.report=F"])

    def stepping() -> None:
        model.restore(start)
        with threads(1):
            model.integrate(480)

    in_turn(command, stepping, rounds=5).show("Ten days at T42 from NCEP: the command / its stepping")


def peak_memory(folder: str) -> None:
    """The peak of all children so far, so the shorter run goes first."""
    for days in (1, 10):
        keys = ["spectral.truncation=170", "spectral.layers=26", f"run.hours={24 * days}", "output.report=F"]
        command = [sys.executable, "-m", "blinova", "run", str(NAMELIST), "-o", folder, "--overwrite"]
        subprocess.run([*command, *(f"--set={key}" for key in keys)], check=True, stdout=subprocess.DEVNULL)
        megabytes = resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
        print(f"Peak memory, T170, 26 layers, {days} days: {megabytes:.0f} MB", flush=True)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        overhead(scratch)
        peak_memory(scratch)
