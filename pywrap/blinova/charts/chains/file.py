"""The text file of a chart's chains. docs/isolines.md describes it."""

import math
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import xarray as xr

from blinova.charts.chains.coding import EAST, NORTH, Chains, check_step
from blinova.charts.chains.rebuilding import rebuild
from blinova.charts.tracing.lines import offsets_of
from blinova.errors import InputError, suggestion
from blinova.formats.times import parse_time
from blinova.grids.targets import Box
from blinova.namelist.text import read_text

SIGNATURE, VERSION = "blinova-chains", 1
MOST_MEGABYTES = 200
_LABELS = ("variable", "units", "plev", "time")
_REQUIRED = ("surface", "step", "interval", "box", "chains")


@dataclass(frozen=True)
class ChainChart:
    chains: Chains
    interval: float
    box: Box
    labels: dict[str, str]
    """Those of variable, units, plev and time that the field had."""

    def text(self) -> str:
        chains = self.chains
        heading = {SIGNATURE: VERSION} | {key: " ".join(value.split()) for key, value in self.labels.items()}
        heading |= {"surface": "sphere" if chains.on_sphere else "plane", "step": repr(float(chains.step))}
        heading |= {"interval": repr(self.interval), "box": " ".join(repr(float(edge)) for edge in self.box)}
        rows = [f"{key} {value}" for key, value in heading.items()] + [f"chains {len(chains.levels)}"]
        digits, offsets = (chains.codes + ord("0")).tobytes().decode(), chains.offsets.tolist()
        columns = (chains.levels.tolist(), chains.closed.tolist(), chains.x.tolist(), chains.y.tolist())
        for level, closed, x, y, start, end in zip(*columns, offsets, offsets[1:], strict=False):
            rows.append(f"{level!r} {'closed' if closed else 'open'} {x} {y} {digits[start:end]};")
        return "\n".join([*rows, ""])

    def field(self, source: str = "the chains") -> xr.DataArray:
        """The field rebuilt on the lattice."""
        field = rebuild(self.chains, self.interval, self.box, source).rename(self.labels.get("variable", "field"))
        field.attrs = {"source": source} | ({"units": self.labels["units"]} if "units" in self.labels else {})
        if "plev" in self.labels:
            field = field.assign_coords(plev=((), float(self.labels["plev"]), {"units": "hPa"}))
        if "time" in self.labels:
            field = field.assign_coords(time=parse_time(self.labels["time"]))
        return field


def is_chain_file(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return path.suffix.lower() == ".chain" or SIGNATURE.encode() in file.read(32)
    except OSError:
        return False


def read_chains(path: Path) -> ChainChart:
    lines = enumerate(read_text(path, most_megabytes=MOST_MEGABYTES).split("\n"), 1)
    rows = [(number, line.split()) for number, line in lines if line.strip() and not line.lstrip().startswith("#")]
    if not rows or rows[0][1][0] != SIGNATURE:
        raise InputError(f"{path}: not a file of chains, which begins with '{SIGNATURE} {VERSION}'.")
    if rows[0][1][1:] != [str(VERSION)]:
        raise InputError(f"{path}: these chains are not of version {VERSION}, which this blinova reads. Upgrade it.")
    reader = _Reader()
    for number, words in rows[1:]:
        try:
            reader.take(words)
        except (ValueError, OverflowError) as cause:
            raise InputError(f"{path}:{number}: {str(cause)[:300].rstrip('.')}. Mend the line.") from None
    if "chains" not in reader.heading or len(reader.rows) != int(reader.heading["chains"]):
        promised = reader.heading.get("chains", "some")
        raise InputError(f"{path}: it should have {promised} chains, but has {len(reader.rows)}. Write it again.")
    return reader.chart()


def _numbers(text: str, count: int) -> list[float]:
    try:
        values = [float(word) for word in text.split()]
    except ValueError:
        values = []
    if len(values) != count or not all(abs(value) < 1e100 for value in values):
        raise ValueError(f"'{text}' is not {'a number' if count == 1 else f'{count} numbers'}")
    return values


class _Reader:
    """Takes the lines after the first, and raises ValueError at a wrong one."""

    def __init__(self) -> None:
        self.heading: dict[str, str] = {}
        self.rows: list[tuple[float, bool, int, int, str]] = []

    @property
    def on_sphere(self) -> bool:
        return self.heading["surface"] == "sphere"

    def take(self, words: list[str]) -> None:
        if "chains" in self.heading:
            self._take_chain(words)
        else:
            self._take_heading(words[0], " ".join(words[1:]))

    def _take_heading(self, key: str, value: str) -> None:
        if key not in _LABELS + _REQUIRED:
            raise ValueError(f"'{key}' is no key. {suggestion(key, _LABELS + _REQUIRED)}")
        if key in self.heading:
            raise ValueError(f"{key} is given twice")
        self.heading[key] = value
        if key == "surface" and value not in ("sphere", "plane"):
            raise ValueError("the surface must be sphere or plane")
        if key in ("step", "interval", "plev") and not _numbers(value, 1)[0] > 0:
            raise ValueError(f"{key} must be above zero")
        if key == "box":
            _numbers(value, 4)
        if key == "time":
            parse_time(value)
        if key == "chains":
            if missing := [name for name in _REQUIRED if name not in self.heading]:
                raise ValueError(f"{missing[0]} must be given before the chains")
            if not (value.isascii() and value.isdigit() and len(value) < 12):
                raise ValueError(f"'{value}' is no count of chains")
            check_step(float(self.heading["step"]), self.on_sphere)

    def _take_chain(self, words: list[str]) -> None:
        digits = words[-1].removesuffix(";")
        if len(words) != 5 or words[1] not in ("closed", "open") or digits == words[-1] or digits.strip("01234567"):
            raise ValueError("a chain is its level, 'closed' or 'open', its first node, digits from 0 to 7, and ';'")
        level, x, y = _numbers(" ".join([words[0], *words[2:4]]), 3)
        if not (x.is_integer() and y.is_integer() and math.hypot(x, y) < 1e15):
            raise ValueError("the first node must be two whole numbers")
        counts = np.array([digits.count(digit) for digit in "01234567"])
        period = round(360 / float(self.heading["step"])) if self.on_sphere else 0
        if words[1] == "closed" and (counts @ NORTH or abs(int(counts @ EAST)) not in (0, period)):
            raise ValueError("the chain is marked closed, but does not return to its start")
        self.rows.append((level, words[1] == "closed", int(x), int(y), digits))

    def chart(self) -> ChainChart:
        kinds = (float, bool, np.intp, np.intp)
        levels, closed, x, y = (np.array([row[k] for row in self.rows], dtype=kind) for k, kind in enumerate(kinds))
        codes = np.frombuffer("".join(row[4] for row in self.rows).encode(), np.uint8) - np.uint8(ord("0"))
        offsets = offsets_of(np.array([len(row[4]) for row in self.rows], dtype=np.intp))
        chains = Chains(float(self.heading["step"]), x, y, codes, offsets, levels, closed, self.on_sphere)
        labels = {key: self.heading[key] for key in _LABELS if key in self.heading}
        return ChainChart(chains, float(self.heading["interval"]), Box(*_numbers(self.heading["box"], 4)), labels)
