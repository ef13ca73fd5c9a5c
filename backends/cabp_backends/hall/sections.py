"""A long proof in sections, each with its own lemmas: see `cabp_proofs.refutation.Refutation`.

Most lemmas are used only within a short stretch of a proof, and each one that a checker holds slows
every step down.
"""

from collections.abc import Iterable
from itertools import cycle, islice
from operator import itemgetter

# The checker loads the formula again for each section, so smaller ones would gain nothing.
_LEMMAS_IN_A_SECTION = 3_000

Lemma = tuple[int, ...]


def in_sections(uses: Iterable[tuple[int, Lemma]]) -> tuple[list[list[int]], list[int]]:
    """From each step with a lemma that it uses, to the lemmas and the steps that start a section.

    The first section needs no start. All have equally many lemmas, as the shorter ones repeat some.
    """
    in_order = sorted(uses, key=itemgetter(0))
    total = len({lemma for _, lemma in in_order})
    count, seen, previous = max(1, total // _LEMMAS_IN_A_SECTION), set[Lemma](), None
    sections: dict[int, dict[Lemma, None]] = {}
    for step, lemma in in_order:
        is_due = len(sections) < count and len(seen) * count >= total * len(sections)
        if is_due and step != previous:
            section = sections[step] = {}
        section[lemma], previous = None, step
        seen.add(lemma)
    longest = max(map(len, sections.values()), default=0)
    lemmas = [list(lemma) for own in sections.values() for lemma in islice(cycle(own), longest)]
    return lemmas, list(sections)[1:]
