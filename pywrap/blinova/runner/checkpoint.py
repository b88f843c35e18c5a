"""restart.nc: the state of a run, the settings that it belongs to, and how much output goes with it."""

import json
import logging
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import netCDF4
import numpy as np

import blinova
from blinova.errors import InputError
from blinova.formats.atomic import replacing, write_failure
from blinova.kernels.library import BUILD, Array
from blinova.models.groups import Verify
from blinova.namelist.case import Case
from blinova.runner.provenance import map_inputs, source_checksums

RESTART_FORMAT = 1
FREE_KEYS = ("run.hours", "run.checkpoint_hours", "output.report", "output.copies")
"""These may change on resuming, as may all of &verify: none of them touches what is already written."""
AFRESH = "Run afresh with --overwrite, or in another folder."


def identity(case: Case) -> dict[str, Any]:
    """The settings that decide the numbers, by "group.key". Inputs count by their content, not their place."""
    groups = map_inputs(case.without(Verify), lambda _, source: source_checksums(source))
    flat = {f"{group}.{key}": value for group, keys in groups.items() for key, value in keys.items()}
    return {key: json.loads(json.dumps(value)) for key, value in flat.items() if key not in FREE_KEYS}


@dataclass(frozen=True)
class Checkpoint:
    identity: Mapping[str, Any]
    state: Mapping[str, Array]
    extents: Mapping[str, tuple[int, int]]
    """For each output file, the times written and the bytes that they fill."""

    def write(self, path: Path) -> None:
        with replacing(path) as draft:
            try:
                with netCDF4.Dataset(draft, "w") as file:
                    self._fill(file)
            except RuntimeError as error:  # netCDF4's word for a full disk
                raise write_failure(path, error) from None

    def _fill(self, file: netCDF4.Dataset) -> None:
        file.setncatts(
            {
                "format_version": RESTART_FORMAT,
                "blinova_version": blinova.__version__,
                "kernel_build": BUILD,
                "settings": json.dumps(self.identity),
                "extents": json.dumps(self.extents),
            }
        )
        for name, values in self.state.items():
            axes = [file.createDimension(f"{name}.{axis}", size).name for axis, size in enumerate(np.shape(values))]
            file.createVariable(name, "f8", axes, fill_value=False)[...] = values

    @classmethod
    def read(cls, path: Path) -> "Checkpoint":
        try:
            with netCDF4.Dataset(path) as file:
                if file.format_version > RESTART_FORMAT:
                    raise InputError(f"{path}: was written by blinova {file.blinova_version}. Upgrade to resume it.")
                if file.kernel_build != BUILD:
                    logging.getLogger(__name__).warning(
                        f"{path}: was written by the {file.kernel_build} kernels and continues with the {BUILD} ones, "
                        "so the last bits will differ from an unbroken run's. BLINOVA_KERNELS chooses the build."
                    )
                file.set_auto_mask(False)
                state = {name: np.asarray(variable[...]) for name, variable in file.variables.items()}
                return cls(json.loads(file.settings), state, json.loads(file.extents))
        except (OSError, RuntimeError, AttributeError, json.JSONDecodeError):
            raise InputError(f"{path}: is missing, or is not a checkpoint that can be read. {AFRESH}") from None

    def require_same(self, path: Path, wanted: Mapping[str, Any], fresh: Mapping[str, Array]) -> None:
        """Refuse a checkpoint of other settings, or whose arrays are not those of the `fresh` state."""
        added = {key for key in wanted if not any(old.split(".")[0] == key.split(".")[0] for old in self.identity)}
        for key in [*self.identity, *added]:
            then, now = self.identity.get(key, "not set"), wanted.get(key, "not set")
            if then != now:
                change = "names other data now" if "sha256" in f"{then}{now}" else f"was {then}, and is now {now}"
                raise InputError(f"{path}: belongs to other settings: {key} {change}. Restore it. Or: {AFRESH}")
        for name, values in fresh.items():
            if name not in self.state or self.state[name].shape != np.shape(values):
                raise InputError(f"{path}: is damaged: '{name}' is missing or has another shape. {AFRESH}")
