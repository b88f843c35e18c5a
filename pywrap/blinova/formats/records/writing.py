"""Writing Fortran sequential records, and the layout namelist that describes them."""

from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from blinova.formats.atomic import replacing, write_bytes
from blinova.formats.binary import ByteOrder
from blinova.formats.export import MISSING, Claim, Export, announce, even_step
from blinova.formats.records.layout import Layout
from blinova.formats.times import time_text
from blinova.namelist.case import Case
from blinova.namelist.writing import case_text


def write_records(
    dataset: xr.Dataset, path: Path | str, *, byte_order: ByteOrder = "little", claim: Claim | None = None
) -> list[Path]:
    """Write `path` with the endings .nml and .rec, and return the two files, the layout first.

    Each level of each variable is one record. The reals are single if all variables are, and otherwise double.
    """
    export = Export.of(dataset, "Fortran records")
    description, data = Path(path).with_suffix(".nml"), Path(path).with_suffix(".rec")
    is_single = all(field.dtype == np.float32 for field in export.dataset.data_vars.values())
    keys = {"file": data.name, "access": "sequential", "numbers": "single" if is_single else "double"}
    layout = Layout.from_mapping(
        keys | {"byte_order": byte_order, "missing": MISSING} | _contents(export) | _axes(export)
    )
    dtype = {"little": "<", "big": ">"}[byte_order] + ("f4" if is_single else "f8")
    announce([description, data], claim)
    with replacing(data) as draft, draft.open("wb") as stream:
        for moment in export.moments():
            for plane in export.planes(*moment, dtype):
                marker = len(plane).to_bytes(4, byte_order)
                stream.writelines([marker, plane, marker])
    write_bytes(description, case_text(Case({"layout": layout})).encode())
    return [description, data]


def _contents(export: Export) -> dict[str, Any]:
    fields, levels = export.dataset.data_vars, export.axis(export.vertical)
    return {
        "variables": [str(name) for name in fields],
        "units": [str(field.attrs.get("units", "")) for field in fields.values()],
        "surface": [str(name) for name in fields if levels.size and not export.is_layered(name)],
        "levels": levels if levels.dtype.kind in "fiu" else np.arange(levels.size),
        "level_unit": "hPa" if export.vertical in ("plev", None) else export.vertical,
        "members": export.axis("member"),
    }


def _axes(export: Export) -> dict[str, Any]:
    keys: dict[str, Any] = {"columns": export.axis("lon").size, "rows": export.axis("lat").size}
    for word, axis in (("longitude", export.axis("lon")), ("latitude", export.axis("lat"))):
        step = even_step(axis)
        keys |= {f"{word}s": axis} if step is None else {f"first_{word}": axis[0], f"{word}_step": step}
    if (times := export.axis("time")).size:
        start = times[0].astype("datetime64[s]")
        hours = (times - start) / np.timedelta64(1, "h")
        step = even_step(hours)
        keys |= {"start": time_text(start)} | ({"hours": hours} if step is None else {"step_hours": step})
    return keys
