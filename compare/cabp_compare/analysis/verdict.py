"""One sentence on who won, and on whether the gaps bear it out."""

import math
from collections.abc import Mapping
from itertools import combinations
from statistics import NormalDist
from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from cabp_compare.analysis.measures import Standing
from cabp_compare.analysis.ranking import DIGITS, Ranking
from cabp_compare.wording import counted, listed

_LEVEL = 0.05
# The exact test's work grows with the cube of this. Beyond it, the normal curve is close enough.
_MOST_FOR_EXACT_TEST = 500

K = TypeVar("K")


def verdict(ranking: Ranking) -> str:
    if not ranking.ranked:
        return f"No column could be ranked{ranking.where}."
    first, *others = ranking.ranked
    leaders = [each.name for each in ranking.ranked if each.rank == 1]
    record = (
        f"on {counted(ranking.graphs, 'distinct graph')}, with {first.optimal:,} proven"
        f" {first.proven_words} and a mean gap of {first.mean_gap:.1%}"
    )
    if not others:
        return f"{first.name} is the only column ranked, {record}."
    who = f"{listed(leaders)} tie for first" if len(leaders) > 1 else f"{first.name} ranks first"
    return f"{who} {record}; {_findings(ranking)}."


def signed_rank_test(first: Standing, second: Standing) -> tuple[float, bool]:
    """Wilcoxon's two-sided p for the gaps, graph by graph, and whether the first's are smaller."""
    pairs = zip(first.showings, second.showings, strict=True)
    differences = np.round([ours.gap - theirs.gap for ours, theirs in pairs], DIGITS)
    differences = differences[differences != 0]
    _, group, tied = np.unique(abs(differences), return_inverse=True, return_counts=True)
    ranks = (2 * tied.cumsum() - tied + 1)[group]  # Doubled, so that a shared rank is whole too.
    against, in_favour = ranks[differences > 0].sum(), ranks[differences < 0].sum()
    p = 2 * _chance_of_at_most(min(against, in_favour), ranks)
    return min(1.0, p), bool(against < in_favour)


def _chance_of_at_most(total: int, ranks: NDArray[np.intp]) -> float:
    """The chance that these ranks add up to at most `total`, if a coin decides on each."""
    if len(ranks) > _MOST_FOR_EXACT_TEST:
        return NormalDist(ranks.sum() / 2, math.hypot(*ranks) / 2).cdf(total)
    chances = np.zeros(total + 1)
    chances[0] = 1
    for rank in ranks:
        chances[rank:] += chances[:-rank]
        chances /= 2
    return float(chances.sum())


def holm(p_values: Mapping[K, float]) -> dict[K, float]:
    adjusted, highest = {}, 0.0
    for place, key in enumerate(sorted(p_values, key=p_values.__getitem__)):
        adjusted[key] = highest = min(1.0, max(highest, (len(p_values) - place) * p_values[key]))
    return adjusted


def _findings(ranking: Ranking) -> str:
    """The correction is over all pairs, since the data chose which column is first."""
    first, *others = ranking.ranked
    tests = {(a.name, b.name): signed_rank_test(a, b) for a, b in combinations(ranking.ranked, 2)}
    if len(tests) * 2.0 ** (1 - ranking.graphs) >= _LEVEL:
        return "with so few graphs, no difference is shown"
    adjusted = holm({pair: p for pair, (p, _) in tests.items()})
    smaller = "its gaps are significantly smaller than those of"
    larger = "its gaps are significantly larger than those of"
    neither = "no difference is shown between its gaps and those of"
    rivals: dict[str, list[str]] = {smaller: [], larger: [], neither: []}
    for other in others:
        p, is_smaller = adjusted[first.name, other.name], tests[first.name, other.name][1]
        odds = "" if p >= _LEVEL else ", p < 0.001" if p < 0.001 else f", p = {p:.3f}"
        finding = neither if p >= _LEVEL else smaller if is_smaller else larger
        rivals[finding].append(f"{other.name} ({other.mean_gap:.1%}{odds})")
    return ", and ".join(f"{words} {listed(names)}" for words, names in rivals.items() if names)
