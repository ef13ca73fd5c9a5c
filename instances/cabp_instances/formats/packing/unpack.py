"""From a file's or a pipe's bytes to the one text inside them, in memory and within the limits."""

import io
import os
import re
from pathlib import PurePath

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.packing.feed import compression_of, decompressing

_ZIP = (b"PK\x03\x04", b"PK\x05\x06")
_TAR = re.compile(rb".{257}ustar[\0 ]", re.S)
_PREAMBLE_LENGTH = re.compile(rb"[ \t]*(\d{1,6})[ \t\r]*\n")
_PROBLEM_LINE = re.compile(rb"^p[ \t]+[a-z]+[ \t]+\d+[ \t]+\d+", re.M)
_UNREAD = {
    b"\x28\xb5\x2f\xfd": "Zstandard data; unpack it",
    b"7z\xbc\xaf\x27\x1c": "a 7z archive; unpack it",
    b"Rar!\x1a\x07": "a RAR archive; unpack it",
    b"\xd0\xcf\x11\xe0": "an old or password-protected workbook; save it as .xlsx or CSV",
}


def unpack(name: str, data: bytes, member: str | None = None) -> tuple[str, bytes, bool]:
    """The way through any archive, the bytes inside, and whether they are a sheet.

    `member` chooses a file of an archive, or a sheet of a workbook.
    """
    for _ in range(limits.MAX_LAYERS + 1):
        limits.check_bytes(name, len(data))
        if kind := compression_of(data):
            with decompressing(name, kind, io.BytesIO(data)) as file:
                data = file.read(limits.MAX_BYTES + 1)
        elif data.startswith(_ZIP) or _TAR.match(data):
            # These are imported late: most inputs are plain files, and start-up time counts.
            from cabp_instances.formats.packing import archive, workbook

            files_of = archive.zip_files if data.startswith(_ZIP) else archive.tar_files
            files = files_of(name, data)
            if workbook.is_workbook(files):
                sheet, text = workbook.read_sheet(name, files, member)
                return f"{name}/{sheet}", text, True
            chosen, member = archive.choose(name, list(files), member)
            name, data = f"{name}/{chosen}", files[chosen].read()
        elif member:
            raise InputError(f"cannot read {name}/{member}: {name} is neither folder nor archive")
        elif advice := [advice for mark, advice in _UNREAD.items() if data.startswith(mark)]:
            raise InputError(f"{name}: {advice[0]}")
        elif _is_binary_dimacs(data):
            cure = "convert it to text, as DIMACS's bin2asc does"
            raise InputError(f"{name}: binary DIMACS is not read; {cure}")
        else:
            return name, data, False
    raise InputError(f"{name}: packed in more than the limit of {limits.MAX_LAYERS} layers")


def _is_binary_dimacs(data: bytes) -> bool:
    """The length of a preamble, that preamble with its line 'p', and then bits instead of lines."""
    if not (length := _PREAMBLE_LENGTH.match(data)):
        return False
    end = length.end() + int(length[1])
    has_bits = re.search(rb"[\x00-\x08]", data[length.end() : end + 1000])
    return bool(has_bits and _PROBLEM_LINE.search(data, 0, end))


def split_member(path: str) -> tuple[str, str | None]:
    """The file and the member of a path that leads into an archive, as graphs.zip/a.mtx does."""
    for parent in () if os.path.lexists(path) else PurePath(path).parents:
        if os.path.isfile(parent):  # noqa: PTH113 (Path's method raises on a name that is too long)
            return str(parent), PurePath(path).relative_to(parent).as_posix()
    return path, None
