"""Downloads, against a loopback server that holds a small graph in each original's place."""

import hashlib
import threading
from dataclasses import replace
from http.server import BaseHTTPRequestHandler, HTTPServer

import pytest

from cabp_core.errors import InputError
from cabp_instances import originals
from cabp_instances.catalogue import entries
from cabp_instances.generators import generate
from cabp_instances.locate import dataset_state, fetch_dataset, load_dataset, load_instance

FILE = b"A tree\r\n3 3 2\r\n1 2\r\n1 3\r\n"


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        self.send_response(self.server.status)
        self.send_header("Content-Length", str(len(FILE)))
        self.end_headers()
        self.wfile.write(self.server.body)

    def log_message(self, *_):
        pass


@pytest.fixture
def cache(tmp_path, monkeypatch):
    digests = {
        "graph_sha256": generate("cbt_3").sha256,
        "file_sha256": hashlib.sha256(FILE).hexdigest(),
    }
    for name, entry in entries().items():
        monkeypatch.setitem(entries(), name, replace(entry, **digests))
    monkeypatch.setenv("CABP_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def server(cache, monkeypatch):
    with HTTPServer(("127.0.0.1", 0), Handler) as server:
        server.requests, server.status, server.body = [], 200, FILE
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        monkeypatch.setattr(originals, "BASE_URL", f"http://127.0.0.1:{server.server_port}")
        monkeypatch.setenv("no_proxy", "127.0.0.1")
        monkeypatch.delenv("CABP_OFFLINE")
        yield server
        server.shutdown()


def test_a_file_is_downloaded_once_and_then_works_offline(server, monkeypatch):
    assert load_instance("ibm32").name == "ibm32"
    monkeypatch.setenv("CABP_OFFLINE", "1")
    assert load_instance("ibm32").graph.m == 2
    assert server.requests == ["/datasets/unknow_optimal/harwell_boeing/B-ibm32.mtx.rnd"]


def test_the_dense_graphs_come_from_their_own_repository(server, monkeypatch):
    monkeypatch.setattr(originals, "BASE_URL", originals.BASE_URL + "/{repository}")
    load_instance("dense_250_01")
    assert server.requests == ["/GRAFO-URJC/GVNS-CAB/instances/random/random-graph-250-01"]


def test_fetching_a_dataset(server):
    assert dataset_state("harwell-boeing") == "24 of 24 files missing; downloaded on first use"
    fetch_dataset("harwell-boeing")
    fetch_dataset("cbt")
    assert len(server.requests) == 24
    assert dataset_state("harwell-boeing") == "ready, in the cache"
    assert dataset_state("cbt") == "generated"


@pytest.mark.parametrize(
    ("status", "body", "message"),
    [
        (200, FILE.replace(b"1 3", b"2 3"), "wrong checksum"),
        (200, FILE[:-4], "download"),
        (404, FILE, "HTTP 404"),
    ],
)
def test_a_bad_download_is_never_cached(server, cache, status, body, message):
    server.status, server.body = status, body
    with pytest.raises(InputError, match=message):
        load_instance("ibm32")
    assert not [path for path in cache.rglob("*") if path.is_file()]


def test_a_damaged_cache_file_is_downloaded_again(server, cache):
    load_instance("p1_100_200")
    (cache / "random" / "p1_100_200").write_bytes(FILE[:-4])
    assert load_instance("p1_100_200").graph.m == 2
    assert len(server.requests) == 2


def test_one_failed_download_is_enough_to_fall_back_on_stand_ins(server):
    load_instance("p1_100_200")
    server.status, notices = 503, []
    names = [each.name for each in load_dataset("random", notices.append, ["p[123]_*"])]
    assert names == ["p1_100_200", "standin2_100_200", "standin3_100_200"]
    assert len(server.requests) == 2
    assert "HTTP 503" in notices[-1]


def test_offline_asks_no_server_and_explains_how_to_get_the_files(server, monkeypatch):
    monkeypatch.setenv("CABP_OFFLINE", "1")
    for dataset in ("harwell-boeing", "all"):
        with pytest.raises(InputError, match=r"CABP_OFFLINE.*cabp datasets fetch.*CABP_DATA"):
            load_dataset(dataset)
    assert not server.requests


def test_an_unwritable_cache_is_explained(server, cache):
    cache.write_text("a file in the way")
    with pytest.raises(InputError, match="CABP_CACHE"):
        load_instance("ibm32")


@pytest.mark.parametrize("inner", ["", "harwell-boeing", "datasets/unknow_optimal/harwell_boeing"])
def test_cabp_data_comes_first_and_must_hold_the_right_graph(server, tmp_path, monkeypatch, inner):
    path = tmp_path / "data" / inner / "B-ibm32.mtx.rnd"
    path.parent.mkdir(parents=True)
    monkeypatch.setenv("CABP_DATA", str(tmp_path / "data"))
    path.write_bytes(FILE.replace(b"\r", b""))
    assert load_instance("ibm32").graph.m == 2
    path.write_bytes(FILE.replace(b"1 3", b"2 3"))
    with pytest.raises(InputError, match="is not the benchmark's ibm32"):
        load_instance("ibm32")
    assert not server.requests
