"""Unit labels, and the check of a label against the size of the values."""

import logging
import re
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from blinova.errors import InputError
from blinova.formats.variables import KNOWN

STANDARD_GRAVITY = 9.80665
"""Defines the geopotential metre, whatever the gravity of a model."""


@dataclass(frozen=True)
class Unit:
    name: str
    spellings: str
    scale: float = 1.0
    offset: float = 0.0
    guessed: bool = True
    """Whether values with no label, or a wrong one, may be taken to be in it."""


_UNITS = {
    "m": (
        Unit("m", "m gpm meter metre gpmeter geopotentialmeter geopotentialmetre"),
        Unit("m2 s-2", "m2s-2 m2/s2 j/kg jkg-1 m2/sec2", 1 / STANDARD_GRAVITY),
        Unit("dam", "dam gpdam gpdm dm dkm decameter decametre dekameter", 10.0),
        Unit("km", "km gpkm kilometer kilometre", 1000.0, guessed=False),
        Unit("ft", "ft feet foot", 0.3048, guessed=False),
    ),
    "K": (
        Unit("K", "k kelvin degk degkelvin"),
        Unit("°C", "c degc celsius degcelsius centigrade", offset=273.15),
        Unit("°F", "f degf fahrenheit degfahrenheit", 5 / 9, 459.67 * 5 / 9, guessed=False),
    ),
    "Pa": (
        Unit("Pa", "pa pascal n/m2 nm-2"),
        Unit("hPa", "hpa mb mbar millibar hectopascal", 100.0),
        Unit("kPa", "kpa cb centibar kilopascal", 1000.0),
    ),
    "m s-1": (
        Unit("m s-1", "ms-1 m/s m/sec meter/second meters/second metre/second metres/second meterspersecond mps"),
        Unit("knots", "kt kn knot", 1852 / 3600, guessed=False),
        Unit("km h-1", "kmh-1 km/h km/hr", 1 / 3.6, guessed=False),
        Unit("cm s-1", "cms-1 cm/s", 0.01, guessed=False),
    ),
    "kg kg-1": (
        Unit("kg kg-1", "kgkg-1 kg/kg 1 g/g gg-1"),
        Unit("g kg-1", "gkg-1 g/kg gr/kg grams/kg 1e-3", 1e-3),
    ),
    "%": (Unit("%", "% percent"), Unit("1", "1 fraction 0-1", 100.0)),
    "1": (Unit("1", "1 fraction 0-1 proportion fractionofskycover"), Unit("%", "% percent", 0.01)),
    "Pa s-1": (
        Unit("Pa s-1", "pas-1 pa/s pascal/s pa/sec"),
        Unit("hPa s-1", "hpas-1 hpa/s mb/s mb/sec", 100.0, guessed=False),
        Unit("hPa day-1", "hpaday-1 hpa/day mb/day", 100 / 86400, guessed=False),
    ),
    "kg m-2 s-1": (
        Unit("kg m-2 s-1", "kgm-2s-1 kg/m2/s kg/m2s mm/s mms-1"),
        Unit("mm day-1", "mmday-1 mmd-1 mm/day mm/d", 1 / 86400),
        Unit("mm h-1", "mmh-1 mm/h mm/hr", 1 / 3600, guessed=False),
    ),
    "s-1": (Unit("s-1", "s-1 1/s /s"),),
    "m2 s-1": (Unit("m2 s-1", "m2s-1 m2/s"),),
}
_NO_LABEL = {"", "none", "unknown", "-", "~", "n/a"}
_STANDARD_HEIGHTS = {1000: 110, 850: 1460, 700: 3010, 500: 5570, 300: 9160, 200: 11780, 100: 16180, 10: 31060, 1: 47820}
_MEDIANS = {"K": (150.0, 345.0), "Pa": (45e3, 115e3), "m s-1": (-200.0, 200.0)}


def _spelling(label: Any) -> str:
    text = str("" if label is None else label).lower().translate(str.maketrans("²⁻¹−", "2-1-"))
    return re.sub(r"degrees?|°", "deg", re.sub(r"[\s*^._()\[\]{}]", "", text))


def is_blank(label: Any) -> bool:
    return _spelling(label) in _NO_LABEL


def find(label: Any, target: str) -> Unit | None:
    """The unit that a label names, among those that convert to `target`."""
    word = _spelling(label)
    forms = {word, word.removesuffix("s") if len(word) > 2 else word}
    return next((unit for unit in _UNITS[target] if forms & set(unit.spellings.split())), None)


def may_measure(label: Any, name: str) -> bool:
    return is_blank(label) or find(label, KNOWN[name].units) is not None


def candidates(label: Any, name: str) -> list[Unit]:
    """The units in which a variable may be stored, the labelled one first."""
    target = KNOWN[name].units
    labelled = find(label, target)
    return ([labelled] if labelled else []) + [unit for unit in _UNITS[target] if unit.guessed and unit != labelled]


def judge(name: str, label: Any, values: NDArray[Any], level: float | None, subject: str) -> Unit:
    """The unit of a known variable, given finite values from one level. `subject` opens the messages."""
    choices, blank = candidates(label, name), is_blank(label)
    if not may_measure(label, name):
        known = ", ".join(unit.name for unit in _UNITS[KNOWN[name].units])
        raise InputError(f"{subject} has the unit '{label}', which cannot be used. Give it in one of: {known}.")
    if values.size == 0:
        return choices[0]
    size, (low, high) = _size_and_range(name, values, level)
    fitting = next((unit for unit in choices if low <= size * unit.scale + unit.offset <= high), None)
    found = "has no unit" if blank else f"is labelled '{label}'"
    log = logging.getLogger(__name__)
    if fitting is None:
        expected = f"{subject} {found}, and values near {size:.5g}, where {low:.5g} to {high:.5g} {KNOWN[name].units}"
        if blank or abs(size) * choices[0].scale > 3 * high:
            raise InputError(f"{expected} are expected. Correct the values or the units attribute.")
        log.warning("%s are expected. The label is trusted.", expected)
        return choices[0]
    if fitting != choices[0] or (blank and name == "zg"):
        log.warning("%s %s; values near %.5g are read as %s.", subject, found, size, fitting.name)
    return fitting


def _size_and_range(name: str, values: NDArray[Any], level: float | None) -> tuple[float, tuple[float, float]]:
    """A measure of the size of the values, and the range in which it lies on Earth."""
    target, aloft = KNOWN[name].units, level is not None and level < 300
    largest = {
        "hus": (0.0 if aloft else 5e-5, 0.06),
        "hur": (0.0 if aloft else 2.0, 250.0),
        "orog": (-11e3, 9e3),
        "pr": (0.0, 0.1),
    }.get(name, (0.0, 1.01) if target == "1" else None)
    if largest:
        return float(values.max()), largest
    median = float(np.median(values))
    if name != "zg":
        return median, _MEDIANS.get(target, (-np.inf, np.inf))
    if level is None or not 1 <= level <= 1100:
        return median, (-500.0, 35e3 if level is None else 200e3)
    height = float(standard_height(level))
    return median, (0.8 * height - 450, 1.15 * height + 350)


def standard_height(level: Any) -> NDArray[np.float64]:
    """Of pressures in hPa, in the standard atmosphere, in metres."""
    return np.asarray(np.interp(-np.log(level), -np.log(list(_STANDARD_HEIGHTS)), list(_STANDARD_HEIGHTS.values())))
