import geopandas as gpd
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from PIL import Image
from shapely import LineString, Point, box

import cabp
from cabp.colouring.regions import regions_of

SQUARES = [box(0, 0, 1, 1), box(1, 0, 2, 1), box(2, 1, 3, 2), box(5, 0, 6, 1), None]
CELLS = np.kron(np.arange(16).reshape(4, 4), np.ones((3, 3), int))
NUCLEI = np.kron([[0, 1, 2], [3, 0, 0], [0, 4, 0]], np.pad(np.ones((3, 3), int), 1))


def touching(source):
    names, pairs, _ = regions_of(source)
    return {frozenset((names[u], names[v])) for u, v in pairs if u != v}


@pytest.mark.parametrize("only_shapes", [False, True])
def test_a_map_is_coloured_by_its_polygons_whatever_its_columns(only_shapes):
    columns = {"source": range(5), "target": range(1, 6)}
    frame = gpd.GeoDataFrame(columns, geometry=SQUARES, index=[*"abcde"])
    frame = frame.geometry if only_shapes else frame
    assert touching(frame) == {frozenset("ab"), frozenset("bc")}
    colours = cabp.colors(frame, 4)
    assert (list(colours), colours["c"] != colours["d"]) == ([*"abcde"], True)


def test_lines_with_named_ends_are_a_network():
    roads = gpd.GeoDataFrame({"from": ["a"], "to": ["b"]}, geometry=[LineString([(0, 0), (1, 1)])])
    assert list(cabp.colors(roads)) == ["a", "b"]


@pytest.mark.parametrize(
    ("thing", "call"),
    [
        (CELLS, "graph_of_image"),
        (CELLS[:, :9], "graph_of_image"),
        (CELLS.tolist(), "graph_of_image"),
        (CELLS.astype(str), "graph_of_image"),
        (CELLS + CELLS.T, "graph_of_image"),
        (np.arange(9).reshape(3, 3), "graph_of_image"),
        (np.stack([CELLS] * 12), "graph_of_image"),
        (pd.DataFrame(CELLS), "graph_of_image"),
        (Image.fromarray(CELLS.astype(np.uint8)), "graph_of_image"),
        (NUCLEI, "graph_of_image"),
        (NUCLEI > 0, "graph_of_image"),
        (np.where(NUCLEI, NUCLEI, np.nan), "graph_of_image"),
        (np.random.default_rng(0).random((20, 2)), "graph_of_points"),
        (gpd.GeoDataFrame({"a": [1], "b": [2]}, geometry=[Point(0, 0)]), "graph_of_points"),
        (gpd.GeoSeries(SQUARES[:2], index=[7, 7]), "reset_index"),
        (SQUARES, "GeoSeries"),
        (pd.DataFrame({"name": [*"abcde"], "shape": SQUARES}), "GeoSeries"),
        (gpd.GeoSeries(SQUARES).__geo_interface__, "from_features"),
    ],
)
def test_the_thing_itself_is_refused_with_the_call_that_takes_it(thing, call):
    with pytest.raises(cabp.InputError, match=call):
        cabp.colors(thing)


@pytest.mark.parametrize(
    "graph", [nx.complete_bipartite_graph(5, 6), nx.complete_graph(8), nx.petersen_graph()]
)
def test_a_matrix_is_still_a_matrix(graph):
    matrix = nx.to_numpy_array(graph, dtype=int)
    laplacian, with_loops = np.diag(matrix.sum(0)) - matrix, matrix + np.eye(len(graph))
    for each in matrix, 3 * matrix, np.triu(matrix), laplacian, with_loops, matrix / 3:
        assert touching(each) == set(map(frozenset, graph.edges))
