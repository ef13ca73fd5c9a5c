"""How unlike two colours look, by CIEDE2000. A palette has too many pairs to ask one by one."""

from collections.abc import Sequence

import numpy as np
from coloraide import Color
from numpy.typing import NDArray

Floats = NDArray[np.float64]

_ROWS_AT_ONCE = 128


def differences(codes: Sequence[str], others: Sequence[str]) -> Floats:
    """A row for each of `codes`. About 2 is just noticeable, and black to white is 100."""
    lab = {code: Color(code).convert("lab-d65").coords() for code in {*codes, *others}}
    rows, columns = (np.reshape([lab[code] for code in each], (-1, 3)) for each in (codes, others))
    parts = np.array_split(rows, len(rows) // _ROWS_AT_ONCE + 1)
    # Rounding makes the table symmetric to the last digit.
    return np.vstack([_ciede2000(part.T[:, :, None], columns.T) for part in parts]).round(6)


def _ciede2000(first: Floats, second: Floats) -> Floats:
    (l1, a1, b1), (l2, a2, b2) = first, second
    stretch = 1.5 - _vividness((np.hypot(a1, b1) + np.hypot(a2, b2)) / 2) / 2
    c1, c2 = np.hypot(stretch * a1, b1), np.hypot(stretch * a2, b2)
    h1, h2 = np.arctan2(b1, stretch * a1), np.arctan2(b2, stretch * a2)
    turn = (h2 - h1 + np.pi) % (2 * np.pi) - np.pi
    from_grey, chroma, hue = (l1 + l2) / 2 - 50, (c1 + c2) / 2, np.degrees(h1 + turn / 2) % 360

    waves = (-0.17, 1, -30), (0.24, 2, 0), (0.32, 3, 6), (-0.2, 4, -63)
    ripple = 1 + sum(size * np.cos(np.radians(rate * hue + shift)) for size, rate, shift in waves)
    in_lightness = (l2 - l1) / (1 + 0.015 * from_grey**2 / np.sqrt(20 + from_grey**2))
    in_chroma = (c2 - c1) / (1 + 0.045 * chroma)
    in_hue = 2 * np.sqrt(c1 * c2) * np.sin(turn / 2) / (1 + 0.015 * chroma * ripple)
    blueness = np.exp(-(((hue - 275) / 25) ** 2))
    rotation = -2 * _vividness(chroma) * np.sin(np.radians(60 * blueness))
    squares = in_lightness**2 + in_chroma**2 + in_hue**2 + rotation * in_chroma * in_hue
    return np.asarray(np.sqrt(squares))


def _vividness(chroma: Floats) -> Floats:
    return np.asarray(np.sqrt(chroma**7 / (chroma**7 + 25.0**7)))
