"""Choosing which relaxation to ask about."""

import math
from fractions import Fraction

import numpy as np


def simplest_ratio(low: Fraction, high: Fraction, most_colours: int) -> Fraction | None:
    """The p/q ≥ 2 strictly between the two with the fewest colours: the next in Stern–Brocot."""
    for q in range(1, most_colours // 2 + 1):
        p = max(2 * q, int(low * q) + 1)
        if p < high * q and p <= most_colours:
            return Fraction(p, q)
    return None


def bucket_cuts(n: int, k: int, buckets: int) -> list[int]:
    """About so many cuts: consecutive multiples of k, and between them once those run out."""
    multiples = min(buckets, n // math.gcd(n, k))
    first = np.arange(-(multiples // 2), multiples - multiples // 2) * k
    parts = buckets // multiples
    between = np.arange(parts) * math.gcd(n, k) // parts
    return sorted(set(((first[:, None] + between) % n).ravel().tolist()))
