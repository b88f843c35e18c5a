"""Fit the snow model to half of the winters at six SNOTEL stations, and score it on the others.

Needs snotel.csv in the folder BLINOVA_TEST_DATA.
"""

import logging
import os
from pathlib import Path

import blinova

CASE = Path(__file__).parents[2] / "runs" / "snow-station.nml"
ODD, EVEN, EARLY = list(range(2001, 2025, 2)), list(range(2002, 2025, 2)), list(range(2001, 2013))
TRIALS = {
    "odd winters fitted": {"correction.winters": ODD},
    "even winters fitted": {"correction.winters": EVEN},
    "2001 to 2012 fitted": {"correction.winters": EARLY},
    "odd winters, ten-day steps": {"correction.winters": ODD, "snow.step": "ten_day"},
}


def main() -> None:
    logging.disable(logging.WARNING)
    common = {"snow.file": str(Path(os.environ["BLINOVA_TEST_DATA"]) / "snotel.csv"), "snow.end": "2024-09-30"}
    for title, overrides in TRIALS.items():
        result = blinova.run(CASE, overrides=common | overrides)
        scores = result[[name for name in result.data_vars if str(name).startswith("score_")]].to_dataframe()
        scores = scores.rename(columns=lambda name: name.removeprefix("score_")).query("period == 'scored'")
        table = scores.pivot(index="place", columns="model", values=["count", "rmse", "efficiency", "snowy_efficiency"])
        for name in ("melt_factor", "temperature_offset"):
            table[name, ""] = result[name].to_series()
        table.loc["median"] = table.median()
        print(f"\n{title}; {result.sizes['fault']} faults reported\n{table.round(3).to_string()}")


if __name__ == "__main__":
    main()
