"""The temperature anomaly of a coming month, from linear Rossby waves (Blinova, 1960)."""

from blinova.models.calculation import Calculation
from blinova.models.monthly_anomaly import output
from blinova.models.monthly_anomaly.compute import compute
from blinova.models.monthly_anomaly.settings import MonthlyAnomaly

MODEL = Calculation(
    groups=(MonthlyAnomaly,), compute=compute, headline=output.headline, tables=output.tables, figures=output.figures
)
