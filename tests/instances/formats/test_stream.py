import bz2
import gzip
import io
import lzma
import os
import sys
import tracemalloc
from itertools import islice

import networkx as nx
import pytest

from cabp_core.errors import InputError
from cabp_instances.formats.options import ReadingOptions
from cabp_instances.formats.read import read_instance
from cabp_instances.formats.stream import BadLine, read_instances
from cabp_instances.locate import load_instances

GRAPHS = [
    *(graph for graph in nx.graph_atlas_g()[:209] if graph.edges),
    *(nx.gnm_random_graph(n, m, seed=n) for n in (8, 16, 32, 62, 63, 64, 130) for m in (1, 20)),
    *(nx.disjoint_union(nx.path_graph(n - 1), nx.empty_graph(1)) for n in (4, 8, 16)),
]


@pytest.fixture
def stream(tmp_path, notices):
    def stream(data, name="many", input_format=None):
        (tmp_path / name).write_bytes(data)
        return read_instances(tmp_path / name, ReadingOptions(input_format), notices.append)

    return stream


@pytest.mark.parametrize("header", [False, True])
@pytest.mark.parametrize("write", [nx.to_graph6_bytes, nx.to_sparse6_bytes])
def test_every_graph_comes_in_order(stream, write, header):
    found = stream(b"".join(write(graph, header=header) for graph in GRAPHS), "many.g6")
    assert found.is_stream
    for number, (instance, graph) in enumerate(zip(found, GRAPHS, strict=True), 1):
        assert (instance.name, instance.vertices) == (f"many#{number}", tuple(graph))
        assert instance.graph.edges.tolist() == sorted(map(sorted, graph.edges))


@pytest.mark.parametrize(
    "save",
    [gzip.compress, bz2.compress, lzma.compress, lambda data: data.decode().encode("utf-16")],
)
def test_a_stream_may_be_compressed_or_saved_on_windows(stream, save):
    assert [each.graph.m for each in stream(save(b"DHC\r\n\r\nBw"))] == [3, 3]


def test_a_stream_goes_on_past_a_bad_line(stream):
    first, edgeless, cut, padded, last = stream(b"DHC\n\nD??\nDH\nDHD\nBw\n")
    assert (first.name, last.name) == ("many#1", "many#5")
    assert (edgeless.name, edgeless.line, edgeless.edgeless_order) == ("many#2", 3, 5)
    for bad in (cut, padded):
        assert isinstance(bad, BadLine)
        assert bad.edgeless_order is None
        assert f"many, line {bad.line}: " in str(bad.error)


@pytest.mark.parametrize("data", [b"DHC\n\n", b"DHC", b":H`ESyOJB\n", b"Graphs\n1 2\n", b"1 2\n"])
def test_any_other_input_is_its_one_graph(stream, tmp_path, data):
    found = stream(data, "one.txt")
    (instance,) = found
    assert not found.is_stream
    assert (instance.name, instance.sha256) == ("one", read_instance(tmp_path / "one.txt").sha256)


def test_a_catalogue_name_and_a_bad_file(stream):
    assert [each.name for each in load_instances("cbt_7")] == ["cbt_7"]
    with pytest.raises(InputError, match="no edges"):
        stream(b"D??\n")


def test_a_pipe_gives_each_graph_before_the_next_is_written(monkeypatch):
    reading, writing = os.pipe()
    with os.fdopen(reading) as stdin, os.fdopen(writing, "wb", 0) as pipe:
        monkeypatch.setattr(sys, "stdin", stdin)
        pipe.write(b"DHC\n")
        found = load_instances("-")
        assert next(found).name == "stdin#1"
        pipe.write(b"Bw\n")
        assert next(found).name == "stdin#2"
        pipe.close()
        assert not list(found)


def test_a_stream_is_not_held_in_memory(monkeypatch):
    data = io.BytesIO(b"DHC\n" * 5_000_000)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(data))
    tracemalloc.start()
    try:
        assert len(list(islice(read_instances("-"), 10))) == 10
        assert tracemalloc.get_traced_memory()[1] < 4 * 2**20
    finally:
        tracemalloc.stop()


def test_dropped_loops_are_told_once(stream, notices):
    assert len(list(stream(nx.to_sparse6_bytes(nx.Graph([(0, 0), (0, 1)])) * 3))) == 3
    assert sum("self-loop" in notice for notice in notices) == 1
