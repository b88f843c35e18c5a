"""Making the inputs of a case independent of the working folder."""

import glob
import os
import re
from pathlib import Path
from typing import Any

from blinova.namelist.converting import is_in_memory, is_list

_NOT_A_PATH = re.compile(r"sample:|\w+://", re.IGNORECASE)


def anchored(value: Any, folder: Path) -> Any:
    """An input, or a list of them, with each relative path or wildcard taken from `folder`."""
    if is_list(value) and not is_in_memory(value):
        return [anchored(item, folder) for item in value]
    if not isinstance(value, str | os.PathLike):
        return value
    name = os.fsdecode(value)
    if not name.strip() or "\0" in name or _NOT_A_PATH.match(name):
        return name
    name, base = os.path.expanduser(name), str(folder.resolve())  # noqa: PTH111  # Path's raises for ~unknown
    if not os.path.lexists(Path(base, name)):
        name = name.replace("\\", "/")
        base = glob.escape(base) if glob.escape(name) != name else base
    return os.path.normpath(Path(base, name))
