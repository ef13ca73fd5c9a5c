"""Choosing which relaxation to ask about."""

from fractions import Fraction


def simplest_ratio(
    low: Fraction, high: Fraction, most_colours: int, *, whole: bool = False
) -> Fraction | None:
    """The p/q ≥ 2 strictly between the two with the fewest colours: the next in Stern–Brocot."""
    for q in range(1, 2 if whole else most_colours // 2 + 1):
        p = max(2 * q, int(low * q) + 1)
        if p < high * q and p <= most_colours:
            return Fraction(p, q)
    return None
