import ast
import io
import re

import geopandas
import igraph
import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pytest
import rustworkx
import scipy.sparse
import shapely

import cabp
from cabp_core.errors import InputError
from cabp_instances.formats.objects import instance_from

PATH = np.array([[0, 1, 0, 0], [1, 0, 2, 0], [0, 2, 0, 0], [0, 0, 0, 0]])


def test_a_networkx_graph_keeps_its_own_nodes(notices):
    nodes = [object(), (0, 1), 1, "1"]
    graph = nx.MultiDiGraph(name="mine")
    graph.add_nodes_from(nodes)
    graph.add_edges_from([nodes[:2], nodes[:2], (1, 1)])
    instance = instance_from(graph, notices.append)
    assert all(ours is theirs for ours, theirs in zip(instance.vertices, nodes, strict=True))
    assert instance.graph.edges.tolist() == [[0, 1]]
    assert notices == ["mine: dropped 1 self-loop, 1 duplicate edge, edge directions"]
    assert instance_from(instance) is instance


@pytest.mark.parametrize(
    "kind", [np.array, scipy.sparse.csr_array, scipy.sparse.lil_matrix, scipy.sparse.dok_array]
)
def test_a_matrix_has_a_vertex_for_each_row(notices, kind):
    instance = instance_from(kind(PATH), notices.append)
    assert (instance.vertices, instance.graph.edges.tolist()) == ((0, 1, 2, 3), [[0, 1], [1, 2]])
    assert notices == ["graph: the edges' weights play no part without weighted=True"]


def test_a_stored_zero_is_no_edge_and_the_matrix_is_left_alone():
    matrix = scipy.sparse.coo_array(([1, 0, 1], ([0, 1, 0], [1, 2, 1])), shape=(3, 3))
    assert instance_from(matrix).graph.m == 1
    assert matrix.nnz == 3


@pytest.mark.parametrize(
    "edges",
    [
        [(5, 6), (6, 7)],
        [[5, 6, 0.5], [6, 7, {"weight": 1}]],
        np.array([(5, 6), (6, 7)]),
        zip((5, 6), (6, 7), strict=True),
        nx.path_graph([5, 6, 7]).edges,
    ],
)
def test_lists_of_edges(edges):
    instance = instance_from(edges)
    assert (instance.vertices, instance.graph.m) == ((5, 6, 7), 2)


@pytest.mark.parametrize(
    ("obj", "message"),
    [
        (None, "expected a networkx graph"),
        ({1: 2}, "not a list"),
        ({1: [(2, 0.5)], 2: [(1, 0.5)]}, "weights go in a dict"),
        ({(1, 2): {"weight": 3}}, "is 'weight' a vertex"),
        ([(1, 2), (3, pd.NA)], "missing vertex"),
        ([(1, 2), (3, np.float32("nan"))], "missing vertex"),
        ({1: [2, None]}, "missing vertex"),
        (np.array([[1, 2], [2, 3], [3, np.inf]]), "infinity"),
        (pd.DataFrame({"a": [1, 2]}), "two vertices"),
        (pd.DataFrame({"a": [1, 2], "b": [[2, 3], [1]]}), "cannot be a list"),
        ([[1, 2], [2], []], "dict"),
        ([], "no edges"),
        (nx.empty_graph(3), "no edges"),
        (["ab", "bc"], "edge 1 is 'ab'"),
        ([(1, 2), (3,)], "edge 2 is"),
        ([([1], 2)], "unhashable"),
        ([(1, float("nan"))], "missing vertex"),
        (PATH[:3, :3].tolist(), "look like a matrix"),
        (pd.DataFrame(PATH).to_dict(), "look like a matrix"),
        (pd.DataFrame(PATH).to_dict("list"), "look like a matrix"),
        (pd.DataFrame(PATH, [*"abcd"], [*"abcd"]).to_dict(), "look like a matrix"),
        (np.ones((3, 4)), "3 × 4"),
        (np.full((3, 3), np.nan), "NaN"),
        (np.array([[0, 2], [2, 0]]), "ambiguous"),
        (scipy.sparse.coo_array((10**12, 10**12)), "limit"),
    ],
)
def test_what_is_no_graph_is_refused(obj, message):
    with pytest.raises(InputError, match=message):
        instance_from(obj)


def described(instance):
    edges = {frozenset(instance.vertices[end] for end in edge) for edge in instance.graph.edges}
    return set(instance.vertices), edges


WOOD = nx.Graph([("ash", "elm"), ("elm", "fir"), ("fir", "ash"), ("fir", "oak"), ("oak", "yew")])
NUMBERED = nx.convert_node_labels_to_integers(WOOD)
ISLAND, NUMBERED_ISLAND = (
    nx.union(WOOD, nx.empty_graph(["box"])),
    nx.union(NUMBERED, nx.empty_graph([5])),
)
FRAME = nx.to_pandas_edgelist(NUMBERED)
GIS = {
    "OBJECTID": [1, 2, 3, 4, 5],
    "name": list("vwxyz"),
    "src_ZONE": [u for u, _ in WOOD.edges],
    "nbr_ZONE": [v for _, v in WOOD.edges],
    "LENGTH": [0.5, 1, 2, 3, 4],
}
MATRIX = nx.to_numpy_array(NUMBERED_ISLAND)
LISTS = nx.to_dict_of_lists(ISLAND)
ZEROS = {u: [float("oak" not in (u, v)) for v in LISTS[u]] for u in LISTS}
SHUFFLED = nx.to_pandas_adjacency(ISLAND).iloc[[3, 0, 5, 1, 4, 2]]
NUMBERED_SHUFFLED = pd.DataFrame(MATRIX).iloc[[3, 0, 5, 1, 4, 2]]
PAIRS = [(0, 1), (1, 2)]
TWO_KINDS = nx.Graph(["ax", "ay", "by", "cz"])


def crosstab(graph, **options):
    edges = nx.to_pandas_edgelist(graph)
    return pd.crosstab(edges["source"], edges["target"], **options)


OBJECTS = {
    "pandas": (NUMBERED, lambda: FRAME),
    "pandas, square": (
        nx.path_graph(4),
        lambda: pd.DataFrame({"from": [0, 1, 2], "to": [1, 2, 3], "weight": [2, 3, 4]}),
    ),
    "pandas, wide": (WOOD, lambda: pd.DataFrame(GIS)),
    "pandas, unnamed": (WOOD, lambda: pd.DataFrame(WOOD.edges)),
    "pandas, an end as index": (NUMBERED, lambda: FRAME.assign(weight=2).set_index("source")),
    "pandas, matrix": (ISLAND, lambda: nx.to_pandas_adjacency(ISLAND)),
    "pandas, unnamed matrix": (NUMBERED_ISLAND, lambda: pd.DataFrame(MATRIX)),
    "pandas, names in a column": (ISLAND, lambda: nx.to_pandas_adjacency(ISLAND).reset_index()),
    "pandas, grouped": (NUMBERED, lambda: FRAME.groupby("source")["target"].apply(list)),
    "pandas, rows in another order": (ISLAND, lambda: SHUFFLED),
    "pandas, numbered rows in another order": (NUMBERED_ISLAND, lambda: NUMBERED_SHUFFLED),
    "pandas, the same in a column": (NUMBERED_ISLAND, lambda: NUMBERED_SHUFFLED.reset_index()),
    "pandas, numbers as text": (NUMBERED_ISLAND, lambda: NUMBERED_SHUFFLED.rename(columns=str)),
    "pandas, only rows named": (ISLAND, lambda: pd.DataFrame(MATRIX, [*ISLAND])),
    "pandas, edges in another order": (nx.path_graph(3), lambda: pd.DataFrame(PAIRS).iloc[::-1]),
    "crosstab": (WOOD, lambda: crosstab(WOOD)),
    "crosstab of numbers": (NUMBERED, lambda: crosstab(NUMBERED)),
    "crosstab, square": (nx.path_graph(5), lambda: crosstab(nx.path_graph(5))),
    "crosstab, margins": (WOOD, lambda: crosstab(WOOD, margins=True)),
    "crosstab, names in a column": (NUMBERED, lambda: crosstab(NUMBERED).reset_index()),
    "crosstab, bare axes": (WOOD, lambda: crosstab(WOOD).rename_axis(index=None, columns=None)),
    "crosstab, two kinds": (TWO_KINDS, lambda: pd.crosstab([[*"aabc"]], [[*"xyyz"]])),
    "pivot": (
        NUMBERED,
        lambda: FRAME.assign(w=2).pivot(index="source", columns="target").fillna(0),
    ),
    "polars, rows in another order": (
        ISLAND,
        lambda: pl.DataFrame(SHUFFLED.reset_index().to_dict("list")),
    ),
    "polars, pivot": (
        WOOD,
        lambda: pl.DataFrame(GIS).pivot("nbr_ZONE", index="src_ZONE", values="LENGTH").fill_null(0),
    ),
    "libpysal W, weight 0": (
        ISLAND,
        lambda: libpysal.weights.W(LISTS, ZEROS, silence_warnings=True),
    ),
    "libpysal Graph, weight 0": (ISLAND, lambda: libpysal.graph.Graph.from_dicts(LISTS, ZEROS)),
    "itertuples": (NUMBERED, lambda: FRAME.itertuples()),
    "itertuples, unnamed": (WOOD, lambda: pd.DataFrame(WOOD.edges).itertuples()),
    "records": (WOOD, lambda: pd.DataFrame(GIS).to_dict("records")),
    "record array": (NUMBERED, lambda: FRAME.to_records()),
    "columns": (WOOD, lambda: GIS),
    "columns by row": (NUMBERED, lambda: FRAME.to_dict()),
    "polars": (WOOD, lambda: pl.DataFrame(GIS)),
    "polars, lazy": (NUMBERED, lambda: pl.DataFrame([*NUMBERED.edges], orient="row").lazy()),
    "igraph": (NUMBERED_ISLAND, lambda: igraph.Graph(6, [*NUMBERED.edges])),
    "igraph, named": (WOOD, lambda: igraph.Graph.TupleList(WOOD.edges)),
    "rustworkx": (ISLAND, lambda: rustworkx.networkx_converter(ISLAND)),
    "rustworkx, bare": (nx.path_graph(4), lambda: rustworkx.generators.directed_path_graph(4)),
    "libpysal W": (ISLAND, lambda: libpysal.weights.W(LISTS, silence_warnings=True)),
    "libpysal Graph": (ISLAND, lambda: libpysal.graph.Graph.from_dicts(LISTS)),
    "dict of lists": (ISLAND, lambda: LISTS),
    "dict of dicts": (ISLAND, lambda: ISLAND.adj),
    "list of lists": (NUMBERED_ISLAND, lambda: [*map(list, NUMBERED_ISLAND.adj.values())]),
    "2 × m": (NUMBERED, lambda: np.array(NUMBERED.edges).T),
    "2 × 3": (nx.path_graph(4), lambda: np.array([[0, 1, 2], [1, 2, 3]])),
    "2 × m names": (WOOD, lambda: np.array(WOOD.edges).T),
    "two arrays": (NUMBERED, lambda: MATRIX.nonzero()),
    "masked": (NUMBERED_ISLAND, lambda: np.ma.masked_equal(9 - 8 * MATRIX, 9)),
    "masked NaN": (NUMBERED_ISLAND, lambda: np.ma.masked_invalid(np.where(MATRIX, 1, np.nan))),
    "masked edges": (NUMBERED, lambda: np.ma.masked_equal([*NUMBERED.edges, (4, -1)], -1)),
    "infinite": (NUMBERED_ISLAND, lambda: np.where(MATRIX, 2.5, np.inf)),
}


@pytest.mark.parametrize("kind", OBJECTS)
def test_an_object_gives_its_graph(kind):
    graph, make = OBJECTS[kind]
    assert described(cabp.read_graph(make())) == described(instance_from(graph))


def test_squares_that_meet_at_a_corner_are_neighbours_of_weight_0():
    squares = geopandas.GeoSeries([shapely.box(x, y, x + 1, y + 1) for x in (0, 1) for y in (0, 1)])
    queen = libpysal.graph.Graph.build_contiguity(squares, rook=False, by_perimeter=True)
    assert (queen.adjacency == 0).sum() == 4
    assert cabp.read_graph(queen).graph.m == 6


def test_weights_follow_the_names_of_a_frame():
    frame = pd.DataFrame({"b": [3, 2], "d": [4, 0]}, ["c", "a"]).rename_axis(index="u", columns="v")
    instance = cabp.read_graph(frame, weighted=True)
    edges = (
        "".join(sorted(instance.vertices[end] for end in edge)) for edge in instance.graph.edges
    )
    assert dict(zip(edges, instance.weights, strict=True)) == {"bc": 3, "ab": 2, "cd": 4}


@pytest.mark.parametrize(
    ("frame", "cause"),
    [
        (
            SHUFFLED.set_axis([0, 5, 1, 2, 4, 3]).sort_index().iloc[::-1],
            "no row is named|other names",
        ),
        (nx.to_pandas_adjacency(WOOD).rename(columns={"oak": "Oak"}), "other names"),
        (SHUFFLED.iloc[[0, 0, 1, 2, 3, 4, 5]], "share a name"),
        (pd.DataFrame(nx.to_numpy_array(WOOD)[:, :4]), "only 0 and 1"),
        (crosstab(WOOD).where(crosstab(WOOD) > 0), "holds NaN"),
        (pd.read_csv(io.StringIO("from,to\nZA,NA\nNA,AO\nAO,ZA\n")), "keep_default_na=False$"),
    ],
)
def test_a_frame_whose_names_leave_doubt_is_refused(frame, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        cabp.read_graph(frame)
    assert "columns=" not in str(refusal.value)


def test_advice_is_tried_on_the_items_of_an_iterator():
    with pytest.raises(InputError, match=re.escape("columns=(2, 3) (5 vertices, 5 edges)")):
        cabp.read_graph(("road", u, v, "open") for u, v in WOOD.edges)


def test_rustworkx_keeps_its_indices_after_a_removal():
    graph = rustworkx.generators.path_graph(4)
    graph.remove_node(0)
    assert described(instance_from(graph)) == described(instance_from([(1, 2), (2, 3)]))


@pytest.mark.parametrize(
    ("obj", "graph"),
    [
        (pd.DataFrame({"Jahr": [2020] * 5, "Von": GIS["src_ZONE"], "Nach": GIS["nbr_ZONE"]}), WOOD),
        (pd.DataFrame([(1999, *edge) for edge in WOOD.edges]), WOOD),
        ([*FRAME.itertuples(name=None)], NUMBERED),
        (pd.DataFrame([*NUMBERED.edges, (5, np.nan)], columns=["from", "to"]), NUMBERED_ISLAND),
        (pd.DataFrame([*WOOD.edges, ("box", pd.NA)], dtype="string"), ISLAND),
        (pl.DataFrame([*WOOD.edges, ("box", None)], ["a", "b"], orient="row"), ISLAND),
        ({"Von": GIS["src_ZONE"], "Nach": GIS["nbr_ZONE"]}, WOOD),
        (np.c_[NUMBERED.edges, np.ones(5, int)], NUMBERED),
    ],
)
def test_the_advised_columns_give_the_graph(obj, graph):
    with pytest.raises(InputError, match="columns=") as refusal:
        cabp.read_graph(obj)
    columns = ast.literal_eval(re.search(r"columns=(\(.*?\))", str(refusal.value))[1])
    assert described(cabp.read_graph(obj, columns=columns)) == described(instance_from(graph))


@pytest.mark.parametrize("graph", [nx.cycle_graph(6), nx.petersen_graph()])
def test_lists_of_two_or_three_neighbours_could_be_edges(graph):
    rows = [list(graph[v]) for v in graph]
    with pytest.raises(InputError, match=re.escape("dict(enumerate(rows, 0))")):
        instance_from(rows)
    assert described(instance_from(dict(enumerate(rows, 0)))) == described(instance_from(graph))


def test_columns_are_only_for_tables():
    for graph in (WOOD, instance_from(WOOD), "cbt_30"):
        with pytest.raises(InputError, match="only to a table"):
            cabp.read_graph(graph, columns=(1, 2))


def test_a_series_is_a_labeling():
    labels = pd.Series({"yew": 1, "ash": 2, "elm": 4, "fir": 5, "oak": 3})
    for series in (labels, labels.astype(float), labels.astype("Int64")):
        assert cabp.evaluate(WOOD, series) == cabp.verify(WOOD, series).value == 1
    with pytest.raises(cabp.VerificationError, match="'oak' has no label"):
        cabp.evaluate(WOOD, labels.where(labels != 3))
    with pytest.raises(cabp.VerificationError, match="twice"):
        cabp.evaluate(WOOD, labels.rename({"oak": "fir"}))
