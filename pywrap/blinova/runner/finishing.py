"""What follows a forecast: its scores, its copies in other formats, and its report."""

import logging
from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass

import numpy as np
import pandas as pd
import xarray as xr

import blinova
from blinova.formats.cf import describe
from blinova.formats.fields import open_fields
from blinova.formats.grads import write_grads
from blinova.formats.records import write_records
from blinova.formats.select import has, source_of
from blinova.formats.series import open_result
from blinova.formats.tables import csv_bytes
from blinova.formats.times import time_text
from blinova.models.forecast import Forecast
from blinova.models.groups import Initial, Output, Run, Verify
from blinova.models.initial import open_analysis
from blinova.models.registry import SUMMARIES
from blinova.namelist.case import Case
from blinova.runner.folder import RunFolder
from blinova.runner.timeline import Timeline
from blinova.verification import verify
from blinova.verification.summary import summary_lines

_COPIERS: dict[str, Callable[..., object]] = {"grads": write_grads, "records": write_records}


@dataclass(frozen=True)
class References:
    """What a forecast is scored against. Opening them finds their faults before the run."""

    analysis: xr.Dataset
    climatology: xr.Dataset | None
    case: Case

    @classmethod
    def open(cls, timeline: Timeline) -> "References | None":
        case = timeline.clock.core.case
        if Verify not in case:
            return None
        settings = case[Verify]
        if not (settings.file or case[Initial].file):
            raise Verify.fault("file", "must be given, since an idealised start has no analysis")
        analysis = open_fields(settings.file) if settings.file else open_analysis(case)
        references = cls(analysis, open_fields(settings.climatology) if settings.climatology else None, case)
        start = timeline.clock.outputs()["result"]
        time = _first_shared_time(timeline, start, analysis)
        references.score(describe(start.expand_dims(time=[time])).assign_attrs(blinova_version=blinova.__version__))
        return references

    def score(self, result: xr.Dataset) -> pd.DataFrame:
        settings, member = self.case[Verify], self.case[Initial].member
        forecast = result if member is None else result.assign_coords(member=member)
        regions = settings.regions or None
        return verify(forecast, self.analysis, climatology=self.climatology, regions=regions, waves=settings.waves)


def _first_shared_time(timeline: Timeline, outputs: xr.Dataset, analysis: xr.Dataset) -> np.datetime64:
    source, start = source_of(analysis), timeline.clock.core.start_time
    fields = [str(name) for name, each in outputs.items() if each.ndim >= 2]
    if not any(has(analysis, name) for name in fields):
        raise Verify.fault("file", f"has none of the forecast's fields, {', '.join(fields)}: see {source}")
    times = np.atleast_1d(analysis["time"].values) if "time" in analysis.coords else np.array([], "datetime64[s]")
    leads = (times.astype("datetime64[s]") - start) / np.timedelta64(1, "s")
    shared = leads[np.isin(leads, timeline.output_seconds().round())]
    if not shared.size:
        held = f"runs from {time_text(times.min())} to {time_text(times.max())}" if times.size else "has no times"
        raise Verify.fault("file", f"has none of the output times from {time_text(start)} on: {source} {held}")
    if not shared.max() and timeline.end:
        logging.getLogger(__name__).warning(
            f"{source} has none of the later output times, so only the start is scored."
        )
    return np.datetime64(start + np.timedelta64(int(shared.min()), "s"))


def finish(
    core: Forecast, folder: RunFolder, files: Sequence[str], references: References | None, settings: str
) -> list[str]:
    """Work from the NetCDF `files` that the run wrote. Returns the lines to print."""
    case = core.case
    with ExitStack() as stack:
        paths = {name: folder.path / f"{name}.nc" for name in files}
        outputs = {name: stack.enter_context(open_result(path)) for name, path in paths.items()}
        result = outputs["result"]
        if case[Initial].member is not None:
            result = result.assign_coords(member=case[Initial].member)
        scores = pd.DataFrame()
        if references is not None:
            scores = references.score(result)
            folder.write({"scores.csv": csv_bytes(scores)})
        lines, tables = core.headline(outputs), core.tables(outputs)
        folder.write({f"{name}.csv": csv_bytes(table) for name, table in tables.items()})
        if case[Output].report:
            from blinova.charts.report import forecast_report

            report = forecast_report(
                result,
                analysis=references.analysis if references else None,
                scores=scores,
                tables=tables,
                figures=core.figures(outputs),
                title=SUMMARIES[case[Run].model],
                settings=settings,
                lines=lines,
            )
            folder.write(report)
        for form in dict.fromkeys(case[Output].copies):
            for name, path in paths.items():
                _COPIERS[form](outputs[name], path, claim=folder.claim)
    return [*lines, *summary_lines(scores)]
