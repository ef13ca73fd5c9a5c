"""From stored bytes to the one file inside them, in memory and within the limits."""

import io
import os
import re
from pathlib import PurePath
from typing import NamedTuple

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.packing.feed import DAMAGE, compression_of, decompressed

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar[\0 ]", re.S)
_UNREAD = {
    b"\x28\xb5\x2f\xfd": "Zstandard data; unpack it",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive; unpack it",
    b"Rar!\x1a\x07": "a RAR archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook; save it as .xlsx or CSV",
}


class Unpacked(NamedTuple):
    name: str
    """What messages call it: the path, then the way through any archive."""
    data: bytes
    is_sheet: bool = False


def unpack(name: str, data: bytes, member: str | None = None) -> Unpacked:
    """`member` chooses a file of an archive, or a sheet of a workbook."""
    for _ in range(limits.MAX_LAYERS + 1):
        limits.check_bytes(name, len(data))
        if kind := compression_of(data):
            data = _decompress(kind, data, name)
        elif data.startswith(_ZIP) or _TAR.match(data):
            # Imported late: most inputs are plain files, and start-up time counts.
            from cabp_instances.formats.packing import archive, workbook

            files = (archive.zip_files if data.startswith(_ZIP) else archive.tar_files)(name, data)
            if workbook.is_workbook(files):
                sheet, text = workbook.read_sheet(name, files, member)
                return Unpacked(f"{name}/{sheet}", text, is_sheet=True)
            chosen, member = archive.choose(name, list(files), member)
            name, data = f"{name}/{chosen}", files[chosen].read()
        else:
            _check_plain(name, data, member)
            return Unpacked(name, data)
    raise InputError(f"{name}: packed in more than the limit of {limits.MAX_LAYERS} layers")


def split_member(path: str) -> tuple[str, str | None]:
    """The file and the member of a path that leads into an archive, as graphs.zip/a.mtx does."""
    for parent in () if os.path.lexists(path) else PurePath(path).parents:
        if os.path.isfile(parent):  # noqa: PTH113 (Path's method raises on a name that is too long)
            return str(parent), PurePath(path).relative_to(parent).as_posix()
    return path, None


def _decompress(kind: str, data: bytes, name: str) -> bytes:
    try:
        return decompressed(kind, io.BytesIO(data)).read(limits.MAX_BYTES + 1)
    except DAMAGE:
        raise InputError(f"{name}: the {kind} data is damaged or cut short") from None


def _check_plain(name: str, data: bytes, member: str | None) -> None:
    if member:
        raise InputError(f"cannot read {name}/{member}: {name} is neither a folder nor an archive")
    for mark, advice in _UNREAD.items():
        if data.startswith(mark):
            raise InputError(f"{name}: {advice}")
