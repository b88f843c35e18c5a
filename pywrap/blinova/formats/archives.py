"""Zip, gzip and bzip2 files, unpacked into a temporary folder that lasts as long as the process."""

import atexit
import bz2
import functools
import gzip
import shutil
import tempfile
import zipfile
import zlib
from pathlib import Path
from typing import Any

from blinova.errors import InputError
from blinova.formats.limits import MOST_FILES, MOST_UNPACKED_BYTES

_BLOCK = 1 << 20


def unpack(path: Path, source: str) -> dict[str, Path]:
    """The unpacked files, by the names that messages give them."""
    status = path.stat()
    try:
        return _unpacked(path.resolve(), source, (status.st_mtime_ns, status.st_size))
    except (OSError, EOFError, RuntimeError, zipfile.BadZipFile, zlib.error, UnicodeDecodeError) as error:
        raise InputError(f"{source}: cannot be unpacked ({error}). Unpack it yourself, or fetch it again.") from None


@functools.cache
def _unpacked(path: Path, source: str, version: tuple[int, int]) -> dict[str, Path]:
    folder = Path(tempfile.mkdtemp(prefix="blinova-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    room = min(MOST_UNPACKED_BYTES, shutil.disk_usage(folder).free * 9 // 10)
    with path.open("rb") as stream:
        magic = stream.read(2)
    if magic != b"PK":
        with gzip.open(path) if magic == b"\x1f\x8b" else bz2.open(path) as stream:
            return {source: _copied(stream, folder / "0", room, source)}
    with zipfile.ZipFile(path) as archive:
        members = [each for each in archive.infolist() if not each.is_dir() and "__MACOSX" not in each.filename]
        if len(members) > MOST_FILES or sum(each.file_size for each in members) > room:
            raise _too_large(source, room)
        files = {}
        for number, member in enumerate(members):
            with archive.open(member) as content:
                files[f"{source}/{member.filename}"] = _copied(content, folder / str(number), room, source)
        return files


def _copied(stream: Any, target: Path, room: int, source: str) -> Path:
    with target.open("wb") as out:
        while block := stream.read(_BLOCK):
            if out.tell() + len(block) > room:
                raise _too_large(source, room)
            out.write(block)
    return target


def _too_large(source: str, room: int) -> InputError:
    return InputError(
        f"{source}: unpacks to more than {room / 1e9:.3g} GB. Unpack it yourself, and name what you need."
    )
