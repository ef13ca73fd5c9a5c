import matplotlib as mpl
import numpy as np
import pytest
from coloraide import Color

import cabp
from cabp.colouring.difference import differences
from cabp.colouring.palette import hex_code, ring_of


@pytest.mark.parametrize("size", [1, 2, 12, 256])
def test_hues_differ_and_are_evenly_spaced_at_one_lightness(size):
    ring = ring_of(size)
    lightness, chroma, hue = np.transpose([Color(code).convert("oklch").coords() for code in ring])
    assert len(set(ring)) == size
    assert max(np.ptp(lightness), np.ptp(chroma)) < 0.005
    assert np.allclose(np.diff(hue) % 360, 360 / size, atol=1.5)


def test_differences_are_those_of_ciede2000():
    codes = [*map(hex_code, np.random.default_rng(0).random((20, 3))), "#000000", "#7f7f7f"]
    expected = [[Color(a).delta_e(b, method="2000") for b in codes] for a in codes]
    assert np.allclose(differences(codes, codes), expected, atol=1e-4)


def test_spellings_of_one_colour_are_one():
    reds = [
        "red",
        "Red",
        "r",
        "#F00",
        "#ff000080",
        (1, 0, 0),
        (255, 0, 0),
        np.array([1, 0, 0, 0.5]),
    ]
    assert ring_of(reds) == ["#ff0000"]


@pytest.mark.parametrize("name", ["tab10", "Set3", "viridis", "jet"])
def test_a_colormap_keeps_the_codes_that_matplotlib_gives(name):
    colormap = mpl.colormaps[name]
    codes = {mpl.colors.to_hex(colormap(i)) for i in range(colormap.N)}
    assert set(ring_of(colormap)) == set(ring_of(name)) == codes


def test_a_fixed_colour_replaces_the_nearest_hue():
    ring = ring_of(12, ["#3b7ddd", "#3b7dde", hex_code("grey")])
    assert len(set(ring)) == 12
    assert (ring[0], "#808080" in ring, ring.index("#3b7dde") in (1, 11)) == ("#3b7ddd", True, True)


@pytest.mark.parametrize(
    ("palette", "fixed", "message"),
    [
        (0, [], "from 1 to 256"),
        (2.5, [], "whole number"),
        ([], [], "no colours"),
        ("tab_10", [], "did you mean 'tab10'"),
        ({"lake": "blue"}, [], "list of colours"),
        (["transparent"], [], "no colours"),
        (["red", "blurple"], [], "unknown colour 'blurple'"),
        ([(1.5, 0, 0)], [], "from 0 to 1"),
        ([(1, 0)], [], "RGB"),
        (["red"], ["#0000ff"], "#0000ff is not in the palette"),
        (1, ["#0000ff", "#ff0000"], "2 different colours are fixed"),
    ],
)
def test_bad_palettes_are_named(palette, fixed, message):
    with pytest.raises(cabp.InputError, match=message):
        ring_of(palette, fixed)
