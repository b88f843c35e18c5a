"""Tables as CSV that a spreadsheet opens safely."""

from typing import Any

import pandas as pd

_FORMULA_STARTS = ("=", "+", "-", "@", "\t", "\r")


def csv_bytes(frame: pd.DataFrame) -> bytes:
    """UTF-8 CSV without the index. Numbers keep every digit, and no text can be taken for a formula."""
    safe = frame.rename(columns=_inert)
    for position, kind in enumerate(frame.dtypes):
        if kind.kind not in "biufMm":
            safe.isetitem(position, frame.iloc[:, position].astype(object).map(_inert).to_numpy())
    text: str = safe.to_csv(index=False, lineterminator="\n")
    return text.encode()


def _inert(value: Any) -> Any:
    return f"'{value}" if isinstance(value, str) and value.startswith(_FORMULA_STARTS) else value
