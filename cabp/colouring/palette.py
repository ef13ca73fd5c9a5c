"""Palettes as rings of "#rrggbb", on which similar colours are close. Distances are in Oklab."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from coloraide import Color

from cabp_core.errors import InputError
from cabp_core.settings import whole_number

Colour: TypeAlias = str | Sequence[float]
"""A CSS or matplotlib name, a hex code, or RGB(A) from 0 to 1 or in whole numbers to 255."""

# No lightness lets every hue have more chroma within sRGB.
_LIGHTNESS, _CHROMA = 0.75, 0.127
_FIRST_HUE = 25.0  # red
_MOST_HUES = 256
"""Many more would round to the same codes."""


def ring_of(palette: int | Iterable[Colour], fixed: Iterable[str] = ()) -> list[str]:
    """Different colours. A list must hold the fixed ones, and a wheel of hues takes them in."""
    fixed = list(dict.fromkeys(fixed))
    if isinstance(palette, Number):
        return _wheel(whole_number("the number of hues", palette, 1, _MOST_HUES), fixed)
    listed = getattr(palette, "colors", palette)  # a matplotlib colormap
    if isinstance(listed, str | Mapping) or not isinstance(listed, Iterable):
        raise InputError(
            "the palette is a number of hues or a list of colours,"
            f' such as matplotlib.colormaps["tab10"].colors, not {palette!r:.60}'
        )
    if not (codes := sorted({*map(hex_code, listed)})):
        raise InputError("the palette has no colours")
    if outside := [code for code in fixed if code not in codes]:
        raise InputError(f"the fixed colour {outside[0]} is not in the palette; add it there")
    return _shortest_ring(codes)


def hex_code(colour: Any) -> str:
    """Without any transparency."""
    parsed = _named(colour) if isinstance(colour, str) else _from_channels(colour)
    return parsed.convert("srgb").to_string(hex=True, alpha=False)


def _named(name: str) -> Color:
    with suppress(ValueError):
        return Color(name.strip())
    with suppress(ImportError, ValueError):
        from matplotlib.colors import to_hex

        if name.lower() != "none":
            return Color(to_hex(name))
    raise InputError(f"unknown colour {name!r}; give a name such as 'teal', or '#rrggbb'")


def _from_channels(colour: Any) -> Color:
    with suppress(TypeError, ValueError):
        channels = np.asarray(colour, float)
        if channels.shape in ((3,), (4,)):
            rgb = channels[:3]
            rgb = rgb / 255 if rgb.max() > 1 and (rgb == rgb.round()).all() else rgb
            if ((rgb >= 0) & (rgb <= 1)).all():  # rounded as by matplotlib, so that codes agree
                return Color("srgb", ((rgb * 255).round() / 255).tolist())
    raise InputError(f"a colour is a name, '#rrggbb' or RGB(A) from 0 to 1, not {colour!r:.60}")


def _wheel(size: int, fixed: list[str]) -> list[str]:
    """It starts at the first fixed colour's hue, and each takes the place of the nearest hue."""
    if len(fixed) > size:
        raise InputError(f"{len(fixed)} different colours are fixed, but the palette has {size}")
    hues = (_hue(fixed[0]) if fixed else _FIRST_HUE) + np.arange(size) * 360 / size
    wheel = [
        Color("oklch", [_LIGHTNESS, _CHROMA, hue]).convert("srgb").to_string(hex=True)
        for hue in hues.tolist()
    ]
    free = dict(enumerate(wheel))
    for code in sorted(fixed, key=lambda code: code not in wheel):
        place = min(free, key=lambda place: Color(code).delta_e(free[place], method="ok"))
        wheel[place] = code
        del free[place]
    return wheel


def _hue(code: str) -> float:
    return Color(code).get("oklch.hue", nans=False)


def _shortest_ring(codes: list[str]) -> list[str]:
    """From the order of hue, reverse the stretch that shortens the ring most, while one does."""
    codes = sorted(codes, key=_hue)
    places = np.array([Color(code).convert("oklab").coords() for code in codes])
    apart = np.linalg.norm(places[:, None] - places, axis=2)
    ring = np.arange(len(codes))
    while True:
        after = np.roll(ring, -1)
        links = apart[ring, after]
        gain = links[:, None] + links - apart[np.ix_(ring, ring)] - apart[np.ix_(after, after)]
        i, j = divmod(int(np.triu(gain, 1).argmax()), len(ring))
        if i >= j or gain[i, j] < 1e-9:
            return [codes[place] for place in ring]
        ring[i + 1 : j + 1] = ring[j:i:-1]
