"""Archives, compression and workbooks."""

import bz2
import gzip
import io
import lzma
import random
import re
import sys
import tarfile
import zipfile

import openpyxl
import pytest

from cabp_core.errors import InputError
from cabp_instances.formats import limits
from cabp_instances.formats.read import read_instance
from cabp_instances.formats.stream import read_instances
from cabp_instances.locate import load_instance

EDGES = b"1 2\n2 3\n"
PATH = (["1", "2", "3"], ["1-2", "2-3"])
ROWS = [["source", None, "target"], [1, None, 2.0], [2, None, "3"]]


def zipped(files):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, data in files.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return packed.getvalue()


def tarred(files):
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w") as archive:
        for name, data in files.items():
            entry = tarfile.TarInfo(name)
            if isinstance(data, bytes):
                entry.size = len(data)
                archive.addfile(entry, io.BytesIO(data))
            else:
                entry.type, entry.linkname = tarfile.SYMTYPE, str(data)
                archive.addfile(entry)
    return packed.getvalue()


def workbook(**sheets):
    book, packed = openpyxl.Workbook(), io.BytesIO()
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(packed)
    return packed.getvalue()


def edited_sheet(old, new):
    with zipfile.ZipFile(io.BytesIO(workbook(edges=ROWS))) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    sheet = "xl/worksheets/sheet2.xml"
    assert old in files[sheet]
    return zipped(files | {sheet: files[sheet].replace(old, new)})


PACKERS = {
    "g.ZIP": zipped,
    "g.tar": tarred,
    "g.Tar.Gz": lambda files: gzip.compress(tarred(files)),
    "g.tar.bz2": lambda files: bz2.compress(tarred(files)),
    "g.tar.xz": lambda files: lzma.compress(tarred(files)),
}


@pytest.mark.parametrize("name", PACKERS)
@pytest.mark.parametrize(
    "files",
    [
        {"g.edges": EDGES, "readme.html": b"x", "g.node_labels": b"1"},
        {"a/g.txt": EDGES, "__MACOSX/a/._g.txt": b"x", "a/.DS_Store": b"x", "README.txt": b"x"},
        {"g/g_b.mtx": b"x", "g/g.mtx": EDGES, "g/g_nodename.txt": b"x"},
        {"./g/out.g": EDGES, "./g/meta.g": b"x", "./g/README.g": b"x", "./g/ent.g.name": b"x"},
        {"G.ADJLIST.GZ": gzip.compress(b"2 1 3\n")},
    ],
    ids=["network-repository", "mac", "suitesparse", "konect", "compressed-member"],
)
def test_the_one_graph_of_an_archive(read, tmp_path, name, files):
    assert read(PACKERS[name](files), name) == PATH
    assert read_instance(tmp_path / name).name == "g"
    assert [path.name for path in tmp_path.iterdir()] == [name]


@pytest.mark.parametrize(
    ("content", "candidates"),
    [
        (zipped({"d/a.txt": EDGES, "d/b.txt": b"1 2\n"}), "d/a.txt, d/b.txt"),
        (workbook(a=ROWS, b=[[1, 2]]), "a, b"),
    ],
    ids=["archive", "workbook"],
)
def test_several_candidates_are_listed_and_one_can_be_named(read, tmp_path, content, candidates):
    with pytest.raises(InputError, match=candidates) as refusal:
        read(content)
    instance = load_instance(str(refusal.value).rpartition(" as in ")[2])
    assert (instance.name, instance.graph.m) == ("a", 2)
    with pytest.raises(InputError, match=f"'c', but .*{candidates}"):
        load_instance(tmp_path / "g/c")


def test_a_stream_inside_an_archive(tmp_path):
    (tmp_path / "all.zip").write_bytes(zipped({"x.g6": b"DHC\nBw\n"}))
    assert [each.name for each in read_instances(tmp_path / "all.zip")] == ["all#1", "all#2"]


def test_a_sheet_is_a_table(read):
    content = workbook(README=[["Roads", "2024"]], edges=[["My roads"], [], *ROWS])
    assert read(content) == read(content, input_format="xlsx") == PATH
    assert read(zipped({"g.xlsx": content})) == PATH
    names = [["a, b", 'say "c"'], ['say "c"', "#1"]]
    assert read(workbook(e=names), input_format="edgelist-noheader")[0] == ["#1", *names[0]]


def test_a_missing_reader_names_its_command(read, monkeypatch):
    content = workbook(edges=ROWS)
    monkeypatch.setitem(sys.modules, "openpyxl", None)
    with pytest.raises(InputError, match="pip install openpyxl"):
        read(content)


def test_a_link_is_not_followed(read, tmp_path):
    (tmp_path / "other.txt").write_bytes(EDGES)
    with pytest.raises(InputError, match="holds no graph"):
        read(tarred({"g.txt": tmp_path / "other.txt"}))


def _nested():
    data = EDGES
    for _ in range(limits.MAX_LAYERS + 1):
        data = zipped({"g": data})
    return data


REFUSED = {
    "limit of 1 MB": lambda: zipped({"g": EDGES * 2**18}),
    "1 MB unpacked": lambda: bz2.compress(tarred({"g": EDGES * 2**18})),
    "limit of 1 MB unpacked": lambda: edited_sheet(b"<sheetData>", b" " * 2**21 + b"<sheetData>"),
    "layers": _nested,
    "limit of 20 files": lambda: zipped({f"{i}": b"" for i in range(21)}),
    "20 files": lambda: tarred({f"{i}": b"" for i in range(21)}),
    "1,000 rows": lambda: edited_sheet(b'<row r="3"', b'<row r="999999999"'),
    "entities": lambda: edited_sheet(b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
    "workbook is damaged": lambda: edited_sheet(b"</sheetData>", b"<"),
    "'#N/A' does not look": lambda: workbook(e=[[1, 2], ["#N/A", 3], [3, 4]]),
    "workbook is empty": workbook,
}


@pytest.mark.parametrize("message", REFUSED)
def test_what_is_too_large_or_unsound_is_refused(read, monkeypatch, message):
    for limit, value in {"MAX_BYTES": 2**20, "MAX_MEMBERS": 20, "MAX_LINES": 1000}.items():
        monkeypatch.setattr(limits, limit, value)
    with pytest.raises(InputError, match=re.escape(message)):
        read(REFUSED[message]())


@pytest.mark.parametrize("name", PACKERS)
def test_a_damaged_archive_gives_a_graph_or_an_error(read, name):
    rng, whole, refusals = random.Random(name), PACKERS[name]({"g.txt": EDGES}), 0
    for _ in range(150):
        data = bytearray(whole)
        at = rng.randrange(min(len(data), 530))
        data[at : at + rng.choice([1, 1, 4, 10**6])] = rng.randbytes(rng.choice([1, 1, 4]))
        try:
            read(bytes(data))
        except InputError:
            refusals += 1
    assert refusals > 30
