"""Fit the laboratory drying curves of UNSODA, beside van Genuchten's formula.

Needs unsoda.json in the folder BLINOVA_TEST_DATA.
"""

import json
import os
from pathlib import Path

import pandas as pd

import blinova

CASE = Path(__file__).parents[2] / "runs" / "soil-potential.nml"
TRIALS = {
    "m = 4": {},
    "m fitted": {"soil_potential.fit_exponent": True},
    "m = 4, fitted to pF": {"soil_potential.fit": "suction"},
}


def main() -> None:
    curves = json.loads((Path(os.environ["BLINOVA_TEST_DATA"]) / "unsoda.json").read_text())["lab_drying_h-t"]
    table = pd.concat(
        pd.DataFrame({"sample": code, "suction": suction, "water_content": water})
        for code, (suction, water) in curves.items()
    )
    for title, overrides in TRIALS.items():
        result = blinova.run(CASE, overrides={"soil_potential.file": table, **overrides})
        errors = result[["rmse", "van_genuchten_rmse", "pf_rmse", "exponent"]].to_dataframe()
        closer = (errors.rmse < errors.van_genuchten_rmse).mean()
        print(f"\n{title}: {len(errors)} of {len(curves)} curves; closer than van Genuchten on {closer:.0%}")
        print(errors.quantile([0.1, 0.5, 0.9]).round(4).to_string(), flush=True)


if __name__ == "__main__":
    main()
