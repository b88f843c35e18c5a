"""Units as people write them in a table's header: mm, °F, m³/s, W m-2, mm_day, 1000 ft3/s."""

import functools
import re
import unicodedata
from typing import NamedTuple


class Unit(NamedTuple):
    """value in SI = factor * value + offset."""

    factor: float
    powers: tuple[int, ...]
    """Of length, mass, time, temperature and angle."""
    offset: float = 0.0


_NUMBER, _LENGTH, _MASS, _TIME = (0, 0, 0, 0, 0), (1, 0, 0, 0, 0), (0, 1, 0, 0, 0), (0, 0, 1, 0, 0)
_TEMPERATURE, _ANGLE, _PRESSURE = (0, 0, 0, 1, 0), (0, 0, 0, 0, 1), (-1, 1, -2, 0, 0)
_VOLUME, _POWER, _ENERGY = (3, 0, 0, 0, 0), (2, 1, -3, 0, 0), (2, 1, -2, 0, 0)

_SPELLINGS = {
    "- fraction dimensionless": Unit(1, _NUMBER),
    "% percent pct vol% %vol": Unit(0.01, _NUMBER),
    "thousand тыс": Unit(1e3, _NUMBER),
    "million mln млн": Unit(1e6, _NUMBER),
    "m metre metres meter meters gpm masl м гпм": Unit(1, _LENGTH),
    "km kilometres kilometers км": Unit(1e3, _LENGTH),
    "dam gpdm gpdam decametres дам": Unit(10, _LENGTH),
    "hm": Unit(100, _LENGTH),
    "dm дм": Unit(0.1, _LENGTH),
    "cm centimetres centimeters см": Unit(0.01, _LENGTH),
    "mm millimetres millimeters мм": Unit(1e-3, _LENGTH),
    "um μm мкм": Unit(1e-6, _LENGTH),
    "in inch inches": Unit(0.0254, _LENGTH),
    "ft foot feet": Unit(0.3048, _LENGTH),
    "mi mile miles": Unit(1609.344, _LENGTH),
    "nm nmi": Unit(1852, _LENGTH),
    "ha га": Unit(1e4, (2, 0, 0, 0, 0)),
    "l litre litres liter liters л": Unit(1e-3, _VOLUME),
    "ml мл": Unit(1e-6, _VOLUME),
    "megalitre megalitres": Unit(1e3, _VOLUME),
    "mcm": Unit(1e6, _VOLUME),
    "acre-ft acre-feet ac-ft": Unit(43560 * 0.3048**3, _VOLUME),
    "kg кг": Unit(1, _MASS),
    "g г": Unit(1e-3, _MASS),
    "mg мг": Unit(1e-6, _MASS),
    "ug μg мкг": Unit(1e-9, _MASS),
    "t tonne tonnes т": Unit(1e3, _MASS),
    "s sec second seconds с сек": Unit(1, _TIME),
    "min minute minutes мин": Unit(60, _TIME),
    "h hr hour hours ч час": Unit(3600, _TIME),
    "d day days сут": Unit(86400, _TIME),
    "a yr year years год": Unit(365.25 * 86400, _TIME),
    "hz гц": Unit(1, (0, 0, -1, 0, 0)),
    "khz кгц": Unit(1e3, (0, 0, -1, 0, 0)),
    "mhz мгц": Unit(1e6, (0, 0, -1, 0, 0)),
    "kt kn kts knot knots уз": Unit(1852 / 3600, (1, 0, -1, 0, 0)),
    "mph": Unit(0.44704, (1, 0, -1, 0, 0)),
    "fps": Unit(0.3048, (1, 0, -1, 0, 0)),
    "cfs": Unit(0.3048**3, (3, 0, -1, 0, 0)),
    "cumec cumecs": Unit(1, (3, 0, -1, 0, 0)),
    "pa па": Unit(1, _PRESSURE),
    "hpa mb mbar millibar millibars гпа мб мбар": Unit(100, _PRESSURE),
    "kpa кпа": Unit(1e3, _PRESSURE),
    "mpa мпа": Unit(1e6, _PRESSURE),
    "bar бар": Unit(1e5, _PRESSURE),
    "atm атм": Unit(101325, _PRESSURE),
    "cmh2o": Unit(98.0665, _PRESSURE),
    "w вт": Unit(1, _POWER),
    "kw квт": Unit(1e3, _POWER),
    "hp": Unit(735.49875, _POWER),
    "j дж": Unit(1, _ENERGY),
    "mj мдж": Unit(1e6, _ENERGY),
    "k kelvin degk °k к": Unit(1, _TEMPERATURE),
    "c degc °c °с celsius degreec degreesc degreescelsius": Unit(1, _TEMPERATURE, 273.15),
    "f degf °f fahrenheit degreef degreesf degreesfahrenheit": Unit(5 / 9, _TEMPERATURE, 459.67 * 5 / 9),
    "° deg degree degrees град °n °e degn dege degreesnorth degreeseast degreenorth degreeeast": Unit(1, _ANGLE),
    "rad radian radians рад": Unit(57.29577951308232, _ANGLE),
}
_NAMED = {name: unit for names, unit in _SPELLINGS.items() for name in names.split()}
_BY_CASE = {r"\bMm\^?3": "mcm", r"\bM[Ll]\b": "megalitre"}
"""Hydrologists' units that only their capitals tell from cubic millimetres and millilitres."""
_FACTOR = re.compile(r"(?:(?P<number>10\^-?\d{1,2}|\d{1,12}(?:e-?\d{1,2})?)|(?P<name>[^\d^-]+)\^?(?P<power>-?\d)?)")


@functools.lru_cache(maxsize=256)
def parse_unit(text: str) -> Unit | None:
    """The unit that `text` spells, if any. An underscore between two units stands for "per"."""
    text = unicodedata.normalize("NFKC", text.replace("º", "°")).replace("−", "-").replace("**", "^")
    for spelling, name in _BY_CASE.items():
        text = re.sub(spelling, name, text)
    text = text.casefold()
    whole = _NAMED.get(re.sub(r"[\s_.]", "", text))
    if whole or not text.strip():
        return whole
    factor = 1.0
    powers: tuple[int, ...] = _NUMBER
    for position, part in enumerate(re.split(r"/|[\s_]per[\s_]|_", text)):
        for word in re.findall(r"[^\s*·.]+", part):
            unit = _parse_factor(word, -1 if position else 1)
            if unit is None:
                return None
            factor, powers = factor * unit.factor, tuple(map(sum, zip(powers, unit.powers, strict=True)))
    return Unit(factor, powers)


def _parse_factor(word: str, sign: int) -> Unit | None:
    match = _FACTOR.fullmatch(word)
    if match and match["number"] and (number := float(match["number"].replace("10^", "1e"))):
        return Unit(number**sign, _NUMBER)
    if not match or match["name"] not in _NAMED:
        return None
    unit, power = _NAMED[match["name"]], int(match["power"] or 1)
    power = power if power < 0 else sign * power
    return Unit(unit.factor**power, tuple(power * each for each in unit.powers))


def conversion(written: str, wanted: str) -> tuple[float, float] | None:
    """The scale and shift that turn values in one unit into another; None if nothing does."""
    if written.casefold() == wanted.casefold():
        return 1.0, 0.0
    source, target = parse_unit(written), parse_unit(wanted)
    if source and target and target.powers == _TEMPERATURE and written.casefold() == "с":  # the Cyrillic C
        source = _NAMED["c"]
    if source is None or target is None or source.powers != target.powers:
        return None
    return source.factor / target.factor, (source.offset - target.offset) / target.factor
