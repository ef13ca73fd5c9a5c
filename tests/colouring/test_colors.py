from collections import Counter

import igraph
import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from scipy.sparse import csr_array

import cabp
from cabp.colouring.palette import ring_of

pytestmark = pytest.mark.filterwarnings("error:too few colours")
WHEEL = ring_of(12)


def hues_apart(graph, colours):
    steps = [abs(WHEEL.index(colours[u]) - WHEEL.index(colours[v])) for u, v in graph.edges]
    return min(min(step, 12 - step) for step in steps)


def test_a_map_uses_every_hue_and_keeps_neighbours_apart():
    graph = nx.triangular_lattice_graph(10, 20)
    colours = cabp.colors(graph, time_limit=20)
    assert (list(colours), set(colours.values())) == (list(graph), set(WHEEL))
    assert hues_apart(graph, colours) >= 3


def test_few_vertices_each_have_their_own_colour():
    colours = cabp.colors(graph := nx.star_graph(3))
    assert (len(set(colours.values())), hues_apart(graph, colours)) == (4, 5)


@pytest.mark.parametrize(
    ("graph", "vertices"),
    [
        (nx.empty_graph("abc"), "abc"),
        (nx.Graph([(1, 1)]), [1]),
        (nx.Graph(), []),
        (igraph.Graph(2, vertex_attrs={"name": ["a", "b"]}), "ab"),
        (libpysal.weights.W({"a": [], "b": []}, silence_warnings=True), "ab"),
        ({"a": [], "b": []}, "ab"),
        (np.zeros((3, 3)), range(3)),
        (csr_array((3, 3)), range(3)),
        (pd.DataFrame(0, [*"abc"], [*"abc"]), "abc"),
        ([], []),
    ],
)
def test_a_graph_needs_no_edge(graph, vertices):
    colours = cabp.colors(graph)
    assert (list(colours), len(set(colours.values()))) == (list(vertices), len(vertices))


def test_lone_vertices_use_the_colours_evenly():
    colours = cabp.colors(nx.empty_graph(24), fix={5: WHEEL[0]})
    assert (colours[5], set(Counter(colours.values()).values())) == (WHEEL[0], {2})


def test_a_colour_fixed_on_a_wheel_is_kept_exactly():
    colours = cabp.colors([("lake", "town")], 12, fix={"lake": "#3B7DDD"})
    assert colours == {"lake": "#3b7ddd", "town": ring_of(12, ["#3b7ddd"])[6]}


@pytest.mark.parametrize(("n", "used"), [(6, 3), (13, 10), (20, 12)])
def test_several_vertices_and_even_neighbours_may_be_fixed_to_one_colour(n, used):
    graph, fix = nx.path_graph(n), dict.fromkeys(range(4), WHEEL[0])
    colours = cabp.colors(graph, WHEEL, fix=fix)
    assert (colours | fix, len(set(colours.values()))) == (colours, used)
    assert hues_apart(graph.subgraph(range(3, n)), colours) >= 3


@pytest.mark.parametrize(
    ("graph", "palette", "fix", "enough", "alike"),
    [
        (nx.complete_graph(5), 4, {}, 5, 1),
        (nx.cycle_graph(51), ["red", "#f00", "blue"], {}, 3, 1),
        (nx.path_graph(3), ["red"], {}, 2, 2),
        (nx.path_graph(3), ["red", "blue"], {0: "red", 2: "blue"}, 3, 1),
    ],
)
def test_too_few_colours_say_how_many_would_do(graph, palette, fix, enough, alike):
    with pytest.warns(UserWarning, match=f"too few colours.*; {enough} would do"):
        colours = cabp.colors(graph, palette, fix=fix)
    assert sum(colours[u] == colours[v] for u, v in graph.edges) == alike
    assert all(colours[v] == ring_of([name])[0] for v, name in fix.items())
    colours = cabp.colors(graph, enough, fix=fix)
    assert all(colours[u] != colours[v] for u, v in graph.edges)


def test_without_time_neighbours_are_still_apart():
    graph = nx.triangular_lattice_graph(10, 20)
    colours = cabp.colors(graph, time_limit=1e-6)
    assert hues_apart(graph, colours) >= 2


@pytest.mark.parametrize(
    ("graph", "keywords", "message"),
    [
        ([("lake", "town")], {"fix": {"lak": "blue"}}, "did you mean 'lake'"),
        ([(1, 2)], {"fix": ["blue"]}, "fix maps vertices to colours"),
        ([(1, 2)], {"palette": ["red"], "fix": {1: "blue"}}, "not in the palette"),
        ([], {"time_limit": 0}, "time limit"),
        (np.ones((5, 6), int), {}, "square"),
        (None, {}, "not NoneType"),
    ],
)
def test_bad_input_is_named(graph, keywords, message):
    with pytest.raises(cabp.InputError, match=message):
        cabp.colors(graph, **keywords)
