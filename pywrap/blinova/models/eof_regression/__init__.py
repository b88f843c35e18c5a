"""Forecasts for 3 to 9 days by screening regression on empirical orthogonal functions (Repinskaya, 1980)."""

from blinova.models.calculation import Calculation
from blinova.models.eof_regression import output
from blinova.models.eof_regression.compute import compute
from blinova.models.eof_regression.settings import EofRegression

MODEL = Calculation(
    groups=(EofRegression,),
    compute=compute,
    headline=output.headline,
    tables=output.tables,
    figures=output.figures,
    files=output.files,
)
