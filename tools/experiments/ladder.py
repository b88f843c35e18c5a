"""The ladder of models on the NCEP daily means of 1 to 4 January 2022, from the folder BLINOVA_TEST_DATA.

Any arguments go to `blinova hindcast`, such as `-o DIR --overwrite`.
"""

import os
import sys
from pathlib import Path

from blinova.cli.main import main

LADDER = Path(__file__).resolve().parents[2] / "runs" / "ladder.nml"

if __name__ == "__main__":
    data = Path(os.environ.get("BLINOVA_TEST_DATA") or sys.exit("Set BLINOVA_TEST_DATA to the data's folder."))
    files = [f"'{data}/ncep-2022/{name}.nc'" for name in ("hgt", "air", "uwnd", "vwnd", "shum")]
    settings = {
        "initial.file": ", ".join(files),
        "verify.climatology": f"{data}/ncep-2022/climatology-hgt.nc",
        "run.hours": 72,
        "hindcast.last": "2022-01-03",
        "hindcast.every_hours": 24,
    }
    sys.exit(
        main(["hindcast", str(LADDER), *(f"--set={key}={value}" for key, value in settings.items()), *sys.argv[1:]])
    )
