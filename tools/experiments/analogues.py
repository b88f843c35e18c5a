"""How much closer analogues are than random days of the same season, in ten years of Atlantic sea-level pressure.

Every day is sought among the days of the other years within 30 days of its date. Needs BLINOVA_TEST_DATA.
"""

import os
from pathlib import Path

import numpy as np
from scipy.spatial.distance import cdist

from blinova.charts import classes
from blinova.charts.sources import choose_charts, open_source
from blinova.verification.bootstrap import block_bootstrap

INTERVAL_PA, SEASON_DAYS, CLASSES = 500, 30, 6


def main() -> None:
    source = Path(os.environ["BLINOVA_TEST_DATA"]) / "slp-atlantic-daily-2001-2010.nc"
    charts = choose_charts(open_source(source), "psl", None, None, None, every_time=True)
    times, vectors = charts["time"].values, classes.chart_vectors(charts, INTERVAL_PA)
    points = {"vector": classes.standardised(vectors, vectors), "field": classes.field_points(charts)[0]}
    rms = cdist(points["field"], points["field"]) / 100
    errors: dict[str, list[list[float]]] = {"random": [], "vector": [], "field": []}
    for day in range(len(times) - 2):
        pool = classes.candidates(times[:-2], times[day], SEASON_DAYS)
        pool = pool[np.abs(pool - day) > 180]
        errors["random"].append([rms[day + lead, pool + lead].mean() for lead in range(3)])
        for name, each in points.items():
            best = pool[classes.nearest(each[day : day + 1], each[pool])[0][0]]
            errors[name].append([rms[day + lead, best + lead] for lead in range(3)])
    chance = np.array(errors["random"])
    print(f"{len(chance)} days. Mean RMS difference in hPa on the day, and 1 and 2 days later:")
    for name, rows in errors.items():
        gain = 100 * (chance - np.array(rows))[:, 0] / chance[:, 0].mean()
        low, high = block_bootstrap(gain)
        means = " ".join(f"{mean:.2f}" for mean in np.mean(rows, axis=0))
        print(f"  {name:7}{means}  {gain.mean():.1f}% closer ({low:.1f} to {high:.1f}); days: {np.mean(gain > 0):.0%}")
    fields = points["field"]
    for name, each in points.items():
        found = classes.find_classes(each, CLASSES)
        left = np.sum((fields - classes.means_of(fields, found)[found]) ** 2) / np.sum((fields - fields.mean(0)) ** 2)
        print(f"{CLASSES} classes by {name} explain {1 - left:.0%} of the variance of the pressure.")


if __name__ == "__main__":
    main()
