import warnings
from collections import Counter
from itertools import permutations

import igraph
import libpysal
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from coloraide import Color
from hypothesis import given, settings
from hypothesis import strategies as st
from matplotlib import colormaps
from matplotlib.colors import to_hex, to_rgba
from scipy.sparse import csr_array

import cabp
from cabp.colouring.palette import ring_of

pytestmark = pytest.mark.filterwarnings("error:too few colours")
WHEEL = ring_of(12)


def hues_apart(graph, colours):
    steps = [abs(WHEEL.index(colours[u]) - WHEEL.index(colours[v])) for u, v in graph.edges]
    return min(min(step, 12 - step) for step in steps)


def difference(a, b):
    return Color(a).delta_e(b, method="2000")


def smallest(pairs, colours):
    return min(difference(*codes) for codes in {(colours[u], colours[v]) for u, v in pairs})


def test_a_map_uses_every_hue_and_keeps_neighbours_apart():
    graph = nx.triangular_lattice_graph(10, 20)
    colours = cabp.colors(graph, time_limit=5)
    assert (list(colours), set(colours.values())) == (list(graph), set(WHEEL))
    assert smallest(graph.edges, colours) > 31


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


@pytest.mark.parametrize(("palette", "size"), [(12, 12), ("tab20", 20)])
@pytest.mark.parametrize("touching", [1, 100])
def test_scattered_regions_use_the_colours_about_equally(palette, size, touching):
    graph = nx.empty_graph(200)
    graph.add_edges_from((v, v + 100) for v in range(touching))
    colours = cabp.colors(graph, palette, time_limit=5)
    counts = Counter(colours.values()).values()
    assert (len(counts), max(counts) <= 2 * min(counts)) == (size, True)
    assert smallest(graph.edges, colours) > 30


@pytest.mark.parametrize("kind", ["image", "renamed", "stored", "points"])
def test_regions_side_by_side_differ_without_touching(kind):
    cells = np.arange(1, 145).reshape(12, 12)
    graph = cabp.graph_of_image(np.kron(cells, np.pad(np.ones((5, 5), int), (0, 1))))
    if kind == "renamed":
        graph = nx.relabel_nodes(graph, lambda v: -v)
    elif kind == "stored":
        graph = nx.parse_graphml("".join(nx.generate_graphml(graph)), int)
    elif kind == "points":
        graph = cabp.graph_of_points(np.argwhere(cells), cells.ravel(), radius=0.5)
    colours = {abs(v): code for v, code in cabp.colors(graph, time_limit=1).items()}
    beside = [(cells[u], cells[v]) for u, v in nx.grid_2d_graph(12, 12).edges]
    assert (graph.size(), smallest(beside, colours) > 20) == (0, True)


def test_near_regions_cost_the_touching_ones_nothing():
    graph = cabp.graph_of_image([[1, 2, 0, 3, 4, 0, 5], [0] * 7, [6, 0, 7, 8, 0, 9, 0]])
    with_near, without = nx.Graph(graph), nx.empty_graph(graph)
    without.add_edges_from(graph.edges)
    values = [smallest(graph.edges, cabp.colors(each, 5)) for each in (with_near, without)]
    assert values[0] == pytest.approx(values[1])


@pytest.mark.parametrize("name", ["tab10", "tab20"])
def test_a_map_is_no_worse_than_a_greedy_choice(name):
    graph, greedy = nx.triangular_lattice_graph(4, 10), {}
    palette = [*map(to_hex, colormaps[name].colors)]
    for v in sorted(graph, key=graph.degree, reverse=True):
        beside = [greedy[u] for u in graph[v] if u in greedy]
        greedy[v] = max(palette, key=lambda c: min((difference(c, b) for b in beside), default=0))
    colours = cabp.colors(graph, name, time_limit=5)
    assert smallest(graph.edges, colours) >= smallest(graph.edges, greedy) - 1e-6


def test_a_small_graph_gets_the_best_of_all_colourings():
    graph, palette = nx.house_graph(), [*map(to_hex, colormaps["tab10"].colors[:6])]
    apart = {(a, b): difference(a, b) for a, b in permutations(palette, 2)}
    best = max(min(apart[c[u], c[v]] for u, v in graph.edges) for c in permutations(palette, 5))
    assert smallest(graph.edges, cabp.colors(graph, palette)) == pytest.approx(best)


@pytest.mark.parametrize(
    ("palette", "colour", "code", "others"),
    [
        (12, "lightgrey", "#d3d3d3", 12),
        (12, WHEEL[3], WHEEL[3], 11),
        ("tab10", "tab:blue", "#1f77b4", 9),
        ("tab20", "lightgrey", "#d3d3d3", 19),
    ],
)
def test_nothing_else_gets_a_reserved_colour_or_its_lookalike(palette, colour, code, others):
    graph = nx.star_graph(["noise", *range(40)])
    colours = cabp.colors(graph, palette, reserve={"noise": colour, 0: colour}, time_limit=0.3)
    assert colours.pop("noise") == colours.pop(0) == code
    assert len(set(colours.values())) == others
    assert min(difference(code, other) for other in colours.values()) > 5


@pytest.mark.parametrize("keyword", ["fix", "reserve"])
@pytest.mark.parametrize("clear", ["transparent", "none", "#0000", (0, 0, 0, 0)])
def test_transparent_stays_transparent(keyword, clear):
    colours = cabp.colors(nx.complete_graph(3), ["red", "blue"], **{keyword: {1: clear}})
    assert (to_rgba(colours[1]), {colours[0], colours[2]}) == ((1, 1, 1, 0), {"#ff0000", "#0000ff"})


def test_the_background_may_have_a_reserved_colour():
    colours = cabp.colors(cabp.graph_of_image([[0, 1, 2]]), reserve={0: "black"})
    assert (list(colours), colours[0]) == ([1, 2, 0], "#000000")


@pytest.mark.parametrize(("n", "palette"), [(12, 12), (20, "tab20"), (200, 256)])
def test_without_time_each_still_has_its_own_colour(n, palette):
    assert len(set(cabp.colors(nx.cycle_graph(n), palette, time_limit=1e-6).values())) == n


@settings(max_examples=40)
@given(st.integers(1, 12), st.integers(0, 20), st.integers(3, 8), st.integers(0, 99), st.data())
def test_given_colours_are_kept_in_any_graph(n, m, size, seed, data):
    graph, palette = nx.gnm_random_graph(n, m, seed), WHEEL[:size]
    choices = st.sampled_from([*palette[:3], "#000000", "#ffffff00"])
    given = data.draw(st.dictionaries(st.integers(0, n - 1), choices))
    fix = {v: code for v, code in given.items() if code in palette[:2]}
    reserve = {v: code for v, code in given.items() if v not in fix}
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        colours = cabp.colors(graph, palette, fix=fix, reserve=reserve, time_limit=0.005)
    assert colours == colours | given
    shared = set(palette) - set(reserve.values())
    assert {colours[v] for v in graph if v not in reserve} <= shared
    if n - len(reserve) <= len(shared):
        codes = list(colours.values())
        assert all(codes.count(colours[v]) == 1 for v in graph if v not in given)


def test_a_colour_fixed_on_a_wheel_is_kept_exactly():
    colours = cabp.colors([("lake", "town")], 12, fix={"lake": "#3B7DDD"})
    farthest = max(ring_of(12, ["#3b7ddd"]), key=lambda code: difference(code, "#3b7ddd"))
    assert colours == {"lake": "#3b7ddd", "town": farthest}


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
        ([(1, 2)], {"reserve": {"noise": "grey"}}, "unknown vertex 'noise'"),
        ([(1, 2)], {"reserve": {1: "red"}, "fix": {2: "red"}}, "fixed for 2 is reserved"),
        ([(1, 2)], {"reserve": {1: "red"}, "fix": {1: "blue"}}, "fixed and another reserved"),
        ([(1, 2)], {"reserve": {1: "red"}, "palette": ["red"]}, "every colour.*is reserved"),
        (np.arange(30).reshape(5, 6), {}, "square"),
        (None, {}, "not NoneType"),
    ],
)
def test_bad_input_is_named(graph, keywords, message):
    with pytest.raises(cabp.InputError, match=message):
        cabp.colors(graph, **keywords)
