"""The run folder. It lists the files that the run wrote, so that nothing else is ever replaced or removed."""

import fcntl
import os
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from types import TracebackType
from typing import Self, TextIO

import pandas as pd

import blinova
from blinova.errors import InputError
from blinova.formats.atomic import draft_of, replacing, write_bytes
from blinova.namelist.case import Case
from blinova.namelist.declare import Source, is_in_memory
from blinova.namelist.writing import case_text
from blinova.runner.provenance import input_paths, map_inputs

LISTING = ".blinova-files"


class RunFolder:
    """Making one only looks at the disk. Entering it creates the folder, locks it and, to overwrite, clears it."""

    def __init__(self, path: Path, *, resume: bool = False, overwrite: bool = False) -> None:
        if resume and overwrite:
            raise InputError("A run cannot both resume and overwrite. Choose one.")
        if os.path.lexists(path) and not path.is_dir():
            raise InputError(f"{path}: is a file, not a folder. Name a folder with -o.")
        self.path, self.resume, self.overwrite = path, resume, overwrite
        self._written = self._read_listing()
        if self.holds_run and not (resume or overwrite):
            raise InputError(
                f"{path}: already holds a run. Choose another folder with -o, continue it with --resume, "
                "or replace it with --overwrite."
            )

    def _read_listing(self) -> set[str]:
        if not (self.path / LISTING).is_file():
            return set()
        names = (self.path / LISTING).read_text(encoding="utf-8", errors="replace").splitlines()
        return {name for name in names if name and (self.path / name).resolve().is_relative_to(self.path.resolve())}

    def holds(self, name: str) -> bool:
        return os.path.lexists(self.path / name)

    @property
    def holds_run(self) -> bool:
        return any(map(self.holds, self._written))

    def require_free(self, names: Iterable[str]) -> None:
        """Refuse names that belong to files which no run wrote."""
        for name in names:
            if name not in self._written and self.holds(name):
                raise InputError(
                    f"{self.path / name}: is in the way, and was not written by a run in this folder. "
                    "Move it, or choose another folder with -o."
                )

    def require_inputs_safe(self, case: Case) -> None:
        doomed = {path.resolve() for path in self._files()} if self.overwrite else set()
        for path in input_paths(case):
            if path.resolve() in doomed:
                raise InputError(f"{path}: is an input, and --overwrite would remove it. Choose another folder.")

    def _inner(self, path: Path) -> "RunFolder | None":
        """The run in a subfolder whose listing this is."""
        is_inner = path.name == LISTING and path.is_file() and self.path.resolve() in path.parent.resolve().parents
        return RunFolder(path.parent, overwrite=True) if is_inner else None

    def _files(self) -> Iterator[Path]:
        """Those that the run wrote, and those of the runs in its subfolders."""
        for name in self._written:
            path = self.path / name
            if inner := self._inner(path):
                yield from inner._files()
            yield path

    def __enter__(self) -> Self:
        try:
            self.path.mkdir(parents=True, exist_ok=True)
            self._listing: TextIO = (self.path / LISTING).open("a", encoding="utf-8")
        except OSError as error:
            raise InputError(f"{self.path}: cannot be written ({error.strerror}). Choose another with -o.") from None
        try:
            fcntl.flock(self._listing, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            self._listing.close()
            raise InputError(f"{self.path}: another run is writing here. Choose another folder with -o.") from None
        except OSError:
            pass  # Some network file systems have no locks.
        if self.overwrite:
            self.remove(list(self._written))
            self._written.clear()
            self._listing.truncate(0)
        return self

    def __exit__(self, kind: type[BaseException] | None, error: BaseException | None, _: TracebackType | None) -> None:
        with suppress(OSError):  # A full disk has been reported by then.
            self._listing.close()

    def remove(self, names: Iterable[str]) -> None:
        """Remove those of `names` that a run wrote, and the subfolders that this leaves empty.

        The listing of a run in a subfolder stands for all of that run's files.
        """
        for name in self._written.intersection(names):
            path = self.path / name
            if inner := self._inner(path):
                inner.remove(inner.names)
            if not path.is_dir():
                path.unlink(missing_ok=True)
            draft_of(path).unlink(missing_ok=True)
            for parent in Path(name).parents[:-1]:
                with suppress(OSError):
                    (self.path / parent).rmdir()

    @property
    def names(self) -> frozenset[str]:
        return frozenset(self._written)

    def claim(self, name: str) -> Path:
        """The path of a file that is about to be written."""
        if name not in self._written:
            self.require_free([name])
            with suppress(OSError):  # If the disk is full, writing the file itself says so.
                print(name, file=self._listing, flush=True)
            self._written.add(name)
        return self.path / name

    def write(self, files: Mapping[str, bytes]) -> None:
        self.require_free(files)
        for name, content in files.items():
            write_bytes(self.claim(name), content)

    def write_settings(self, case: Case) -> str:
        """Write settings.nml, with a copy of each input that was given in memory, and return its text."""
        values = map_inputs(case, self._saved)
        text = case_text(Case.from_mapping([type(group) for group in case.groups.values()], values))
        self.write({"settings.nml": f"! Written by blinova {blinova.__version__}.\n{text}".encode()})
        return text

    def _saved(self, label: str, source: Source) -> Source:
        if not is_in_memory(source):
            return source
        is_table = isinstance(source, pd.DataFrame | pd.Series)
        name = f"inputs/{label}.{'csv' if is_table else 'nc'}"
        with replacing(self.claim(name)) as draft:
            if is_table:
                source.to_csv(draft, index=not isinstance(source.index, pd.RangeIndex))
            else:
                source.drop_encoding().to_netcdf(draft)
        return name
