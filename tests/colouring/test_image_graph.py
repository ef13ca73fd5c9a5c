import re
from itertools import combinations

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import array_shapes, arrays

import cabp


def pairs(graph):
    return {frozenset(edge) for edge in graph.edges}


@given(
    arrays(
        int,
        array_shapes(min_dims=2, max_dims=3, max_side=5),
        elements=st.integers(0, 40).map(lambda label: label % 2 * label),
        fill=st.nothing(),
    ),
    st.sampled_from([0, 0.5, 1, 2, 3, 10**30]),
    st.sampled_from([0, 1, None]),
    st.lists(st.sampled_from([1, 1, 0.5, 3]), min_size=3, max_size=3),
)
def test_the_edges_are_those_of_every_two_pixels(image, gap, background, sizes):
    spacing = sizes[: image.ndim]
    pixels = [(np.array(at), label) for at, label in np.ndenumerate(image) if label != background]
    expected = {
        frozenset((a, b))
        for (p, a), (q, b) in combinations(pixels, 2)
        if a != b
        and (abs(p - q).sum() == 1 or np.linalg.norm((p - q) * spacing) <= gap + min(spacing))
    }
    graph = cabp.graph_of_image(image, gap=gap, background=background, spacing=spacing)
    assert (set(graph), pairs(graph)) == ({label for _, label in pixels}, expected)


def test_the_gap_counts_the_pixels_between():
    image = [[1, 0, 0, 2]]
    assert [cabp.graph_of_image(image, gap=gap).size() for gap in range(4)] == [0, 0, 1, 1]


def test_huge_labels_come_back_as_plain_integers():
    graph = cabp.graph_of_image(np.array([[2**64 - 1, 5, 0, 7]], np.uint64), background=0)
    assert (list(graph), pairs(graph)) == ([5, 7, 2**64 - 1], {frozenset((5, 2**64 - 1))})
    assert {type(v) for v in [*graph, *graph[5]]} == {int}
    assert cabp.evaluate(graph, {5: 1, 7: 2, 2**64 - 1: 3}) == 1


def test_regions_may_have_names():
    graph = cabp.graph_of_image([["lake", "town", "sea", "isle"]], background="sea")
    assert (list(graph), list(graph.edges)) == (["isle", "lake", "town"], [("lake", "town")])


def test_masked_pixels_are_background():
    graph = cabp.graph_of_image(np.ma.array([[1, 1, 2, 3]], mask=[[0, 1, 0, 1]]))
    assert (list(graph), graph.size()) == ([1, 2], 0)


@pytest.mark.parametrize("dtype", [np.float16, np.float32, np.float64])
@pytest.mark.parametrize(
    ("background", "names"), [(0, [-9, 1, 2]), (-9, [0, 1, 2]), (np.nan, [-9, 0, 1, 2])]
)
def test_nan_is_background(dtype, background, names):
    image = np.array([[1, np.nan, 2, np.nan, 0, np.nan, -9]], dtype)
    graph = cabp.graph_of_image(image, background=background)
    assert (repr(list(graph)), graph.size()) == (repr(names), 0)


@pytest.mark.parametrize("dtype", ["uint8", "uint16", "int32", "int64", "uint64", "float32"])
@pytest.mark.parametrize("axis", [0, -1])
@pytest.mark.parametrize("channels", [3, 4])
def test_an_rgb_mask_is_no_volume_and_the_advice_gives_its_regions(dtype, axis, channels):
    stripes = np.array([[255, 0, 0, 255], [0, 255, 0, 255], [255, 255, 0, 255]], dtype)
    image = np.moveaxis(stripes[np.tile([0, 0, 1, 1, 2, 2], (6, 1)), :channels], -1, axis)
    with pytest.raises(cabp.InputError, match="RGB") as refusal:
        cabp.graph_of_image(image)
    advice = re.search("pass (.*), or", str(refusal.value))[1]
    graph = cabp.graph_of_image(eval(advice, {"image": image, "numpy": np}))
    assert pairs(graph) == {frozenset((0xFF0000, 0xFF00)), frozenset((0xFF00, 0xFFFF00))}
    assert list(cabp.graph_of_image(image, spacing=(1, 1, 1))) == [255]


def test_a_thin_stack_of_labels_is_a_volume():
    stack = np.tile([1, 1, 2, 2, 3, 3], (3, 6, 1))
    assert list(cabp.graph_of_image(stack).edges) == [(1, 2), (2, 3)]


def test_an_image_of_background_has_no_colours():
    assert cabp.colors(cabp.graph_of_image(np.zeros((3, 3), int))) == {}


@pytest.mark.parametrize(
    ("image", "keywords", "message"),
    [
        ([1, 2], {}, r"2-D or 3-D.*\(2,\)"),
        ("cells.png", {}, "2-D or 3-D.*cells.png"),
        ([[1, 2], [3]], {}, "rows of one length"),
        ([[1.0, 2.5]], {}, "whole numbers.*not 2.5"),
        ([[1.0, np.inf]], {}, "whole numbers.*not inf"),
        ([[1, None]], {}, "whole numbers or names"),
        ([[True, False]], {}, "mask"),
        (np.ones((8, 8, 3), np.uint8), {}, "RGB"),
        ([[1, 2]], {"gap": -1}, "gap"),
        ([[1, 2]], {"background": "1"}, "background"),
        ([[1, 2]], {"background": np.array([0, 1])}, "background"),
        ([[1, 2]], {"spacing": (1, 1, 1)}, "2 positive numbers"),
    ],
)
def test_bad_input_is_named(image, keywords, message):
    with pytest.raises(cabp.InputError, match=message):
        cabp.graph_of_image(image, **keywords)
