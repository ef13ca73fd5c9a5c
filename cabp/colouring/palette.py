"""Palettes as lists of "#rrggbb", in the order of their hues."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from contextlib import suppress
from numbers import Number
from typing import Any, TypeAlias

import numpy as np
from coloraide import Color

from cabp.colouring.difference import differences
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import whole_number

Colour: TypeAlias = str | Sequence[float]
"""A CSS or matplotlib name, a hex code, or RGB(A) from 0 to 1 or in whole numbers to 255."""

TRANSPARENT = "#ffffff00"
"""It is white, and not black, to a program that drops the alpha."""

# Colours closer than this are taken for each other unless they lie side by side.
_LOOKALIKE = 6.0
_COLOURS_OF_A_MAP = 4
# No lightness lets every hue have more chroma within sRGB.
_LIGHTNESS, _CHROMA = 0.75, 0.127
_FIRST_HUE = 25.0  # red
_MOST_HUES = 256
"""Many more would round to the same codes."""


def ring_of(palette: int | str | Iterable[Colour], fixed: Iterable[str] = ()) -> list[str]:
    """Different colours. A list must hold the fixed ones, and a wheel of hues takes them in."""
    fixed = list(dict.fromkeys(fixed))
    if isinstance(palette, Number):
        return _wheel(whole_number("the number of hues", palette, 1, _MOST_HUES), fixed)
    listed: Any = _colormap(palette) if isinstance(palette, str) else palette
    if callable(listed) and hasattr(listed, "N"):  # a matplotlib colormap
        listed = listed(np.arange(listed.N))
    listed = getattr(listed, "colors", listed)
    if isinstance(listed, Mapping) or not isinstance(listed, Iterable):
        raise InputError(
            "the palette is a number of hues, a list of colours or a colormap's name,"
            f' such as "tab10", not {palette!r:.60}'
        )
    if not (codes := sorted({*map(hex_code, listed)} - {TRANSPARENT})):
        raise InputError("the palette has no colours")
    if outside := [code for code in fixed if code not in codes]:
        raise InputError(f"the fixed colour {outside[0]} is not in the palette; add it there")
    return sorted(codes, key=_hue)


def unlike(ring: list[str], reserved: set[str], fixed: Collection[str], wanted: int) -> list[str]:
    """The ring without the reserved colours, and without their lookalikes if it can spare them.

    It cannot if that leaves too few for a map, or no longer one for each of `wanted` vertices.
    """
    ring = [code for code in ring if code not in reserved]
    if not (drawn := [*reserved - {TRANSPARENT}]):
        return ring
    nearest = differences(ring, drawn).min(axis=1)
    rest = [code for code, d in zip(ring, nearest, strict=True) if d >= _LOOKALIKE or code in fixed]
    needed = wanted if wanted <= len(ring) else _COLOURS_OF_A_MAP
    return rest if len(rest) >= needed else ring


def _colormap(name: str) -> Any:
    try:
        from matplotlib import colormaps
    except ImportError:
        raise InputError("a colormap's name needs matplotlib: pip install 'cabp[plot]'") from None
    if name not in colormaps:
        raise unknown_name("colormap", name, colormaps)
    return colormaps[name]


def hex_code(colour: Any) -> str:
    """A colour that can be seen at all is made opaque."""
    parsed = _named(colour) if isinstance(colour, str) else _from_channels(colour)
    if parsed.alpha() == 0:
        return TRANSPARENT
    return parsed.convert("srgb").to_string(hex=True, alpha=False)


def _named(name: str) -> Color:
    with suppress(ValueError):
        return Color("transparent" if name.lower() == "none" else name.strip())
    with suppress(ImportError, ValueError):
        from matplotlib.colors import to_hex

        return Color(to_hex(name, keep_alpha=True))
    raise InputError(f"unknown colour {name!r}; give a name such as 'teal', or '#rrggbb'")


def _from_channels(colour: Any) -> Color:
    with suppress(TypeError, ValueError):
        channels = np.asarray(colour, float)
        if channels.shape in ((3,), (4,)):
            rgb = channels[:3]
            rgb = rgb / 255 if rgb.max() > 1 and (rgb == rgb.round()).all() else rgb
            if ((rgb >= 0) & (rgb <= 1)).all():  # rounded as by matplotlib, so that codes agree
                return Color(
                    "srgb", ((rgb * 255).round() / 255).tolist(), float(channels[3:].all())
                )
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
