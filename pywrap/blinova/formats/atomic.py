"""Writing a file so that a kill or a full disk leaves either the old one or the new one, whole."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from blinova.errors import BlinovaError, InputError, RunError


def draft_of(path: Path) -> Path:
    """The hidden file in which `path` is prepared."""
    return path.with_name(f".{path.name}.part")


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """Give a scratch path to write, and rename it to `path` when the block succeeds."""
    draft = draft_of(path)
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        yield draft
        draft.replace(path)
    except OSError as error:
        raise write_failure(path, error) from None
    finally:
        if os.path.lexists(draft):
            draft.unlink()


def write_bytes(path: Path, content: bytes) -> None:
    with replacing(path) as draft:
        draft.write_bytes(content)


def write_failure(path: Path, error: Exception) -> BlinovaError:
    """A place that cannot be written at all is bad input."""
    cause = getattr(error, "strerror", None) or error
    if isinstance(error, PermissionError | IsADirectoryError | NotADirectoryError | FileExistsError):
        return InputError(f"{path}: cannot be written ({cause}). Choose another place with -o.")
    return RunError(f"{path}: cannot be written ({cause}). Free some space, or choose another place with -o.")
