import numpy as np
import pandas as pd
import polars as pl
import pytest

import cabp

LINE = [[0, 0], [1, 0], [2, 0], [3, 0]]


def clouds(*centres):
    noise = np.random.default_rng(0).normal(0, 0.5, (300 * len(centres), 2))
    return np.repeat(centres, 300, axis=0) + noise, np.repeat(np.arange(len(centres)), 300)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_only_clouds_side_by_side_are_neighbours_at_any_scale(scale):
    xy, groups = clouds((0, 0), (2.5, 0), (5, 0), (90, 90))
    graph = cabp.graph_of_points(scale * xy, groups)
    assert (list(graph), list(graph.edges)) == ([0, 1, 2, 3], [(0, 1), (1, 2)])
    assert {type(v) for v in graph} == {int}


def test_stripes_of_a_lattice_meet_only_the_next():
    xy = np.indices((4, 9)).reshape(2, -1).T
    assert list(cabp.graph_of_points(xy, xy[:, 0]).edges) == [(0, 1), (1, 2), (2, 3)]


def test_a_stray_point_makes_no_neighbours_unless_asked():
    xy, groups = clouds((0, 0), (9, 0))
    xy[-1] = 0, 0
    assert cabp.graph_of_points(xy, groups).size() == 0
    assert cabp.graph_of_points(xy, groups, strays=0).size() == 1


def test_the_radius_is_the_largest_distance():
    assert [cabp.graph_of_points(LINE, [*"abcd"], radius=r).size() for r in (0, 1, 2)] == [0, 3, 5]


@pytest.mark.parametrize(
    ("groups", "names"),
    [
        (pd.Series(pd.Categorical(["b", "a", None, "a"], ["b", "z", "a"])), ["b", "z", "a"]),
        (pd.Categorical([2, 1, None, 1]), [1, 2]),
        (pd.Series([2, 1, None, 1], dtype="Int64", index=[9, 8, 7, 6]), [1, 2]),
        (np.array([2, 1, np.nan, 1]), [1, 2]),
        ([np.str_("b"), 1, None, 1], ["b", 1]),
    ],
)
def test_missing_groups_are_left_out_and_categories_kept(groups, names):
    graph = cabp.graph_of_points(pd.DataFrame(LINE), groups)
    assert (repr(list(graph)), graph.size()) == (repr(names), 1)


def test_polars_categories_of_other_columns_are_no_groups():
    columns = [pl.Series(list(names), dtype=pl.Categorical) for names in ("wxyz", "aabb")]
    assert list(cabp.graph_of_points(LINE, columns[1])) == ["a", "b"]
    levels = pl.Series([*"aabb"], dtype=pl.Enum([*"bza"]))
    assert list(cabp.graph_of_points(LINE, levels)) == ["b", "z", "a"]


def test_points_in_one_place_are_neighbours():
    assert cabp.graph_of_points([[1, 1], [1, 1]], ["a", "b"]).size() == 1


@pytest.mark.parametrize(
    ("xy", "groups", "keywords", "message"),
    [
        (np.transpose(LINE), [1, 2, 3, 4], {}, r"\(2, 4\)"),
        (LINE, [1, 2], {}, "4 points, but groups has 2"),
        (LINE, "leiden", {}, "flat list"),
        (LINE, [[1]] * 4, {}, "a name or a number"),
        ([[0, np.nan]], [1], {}, "NaN"),
        ([["a", "b"]], [1], {}, "numbers"),
        (LINE, [1, 2, 3, 4], {"radius": -1}, "radius"),
        (LINE, [1, 2, 3, 4], {"strays": 5}, "below 1"),
    ],
)
def test_bad_input_is_named(xy, groups, keywords, message):
    with pytest.raises(cabp.InputError, match=message):
        cabp.graph_of_points(xy, groups, **keywords)
