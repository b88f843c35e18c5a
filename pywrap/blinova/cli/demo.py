"""`blinova demo`."""

import argparse
import itertools
from pathlib import Path

from blinova.cli.run import OUTPUT, print_outcome

DEMO: dict[str, dict[str, object]] = {
    "run": {"model": "barotropic", "hours": 24, "output_hours": 12},
    "initial": {"file": "sample:era5-2017", "member": 0},
    "verify": {},
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", type=Path, metavar="DIR", help="the run folder (default: output/demo, then demo-2 and so on)"
    )
    parser.add_argument("--overwrite", action="store_true", help="replace the files that a run wrote in the folder")


def _default_folder(overwrite: bool) -> Path:
    paths = (OUTPUT / ("demo" if number == 1 else f"demo-{number}") for number in itertools.count(1))
    return next(path for path in paths if overwrite or not path.exists())


def execute(arguments: argparse.Namespace) -> int:
    from blinova.runner.cases import load_case
    from blinova.runner.folder import RunFolder
    from blinova.runner.running import run_in_folder

    folder = RunFolder(arguments.output or _default_folder(arguments.overwrite), overwrite=arguments.overwrite)
    print("A barotropic forecast of 500 hPa height from the ERA5 analysis of 2017-01-01 00 UTC.")
    print_outcome(run_in_folder(load_case(DEMO), folder), folder.path)
    return 0
