"""The tasks that label by colouring, without a search over labels. Each runs in a child process."""

from random import Random

from cabp_backends.auto.finders.greedy import place_greedily
from cabp_backends.auto.finders.offers import Offers
from cabp_backends.auto.finders.shared import colours
from cabp_backends.auto.finders.starts import first_start
from cabp_backends.graphs.peeling import peeling_order
from cabp_backends.job import Job, Reporter
from cabp_core.graph import Ints

# For each vertex and edge, in `place_greedily`'s units. More mends more, and fails more slowly.
_PLACING_EFFORT = 40
_MOST_LABELS_TO_PLACE = 5000


def offer_colouring(offers: Offers, colour: Ints, p: int) -> None:
    """With holes to fill, lower values are tried too: they leave the vertices room to move."""
    arena = offers.arena
    position = colours.allowed_near(arena, colours.positions_of(arena, colour, p))
    k = int(arena.lengths(position).min())
    while k >= offers.lowest_k:
        if arena.value(filled := colours.holes_filled(arena, position, k)) >= k:
            offers.exact(filled)
            return
        k = 3 * k // 4


def colour_greedily(job: Job, report: Reporter) -> None:
    offers = Offers(job, report, "greedy")
    colour = colours.greedy_colouring(job.model.own_graph, offers.rng)
    offer_colouring(offers, colour, int(colour.max()) + 1)
    if offers.arena.fewest_holders:
        offers.exact(colours.scaled(offers.arena, first_start(job.model.own_graph, offers.rng)))


def place(job: Job, report: Reporter) -> None:
    """Bisect with greedy labelings, which heed fixed and allowed labels as they go."""
    model, offers, rng = job.model, Offers(job, report, "greedy"), Random(job.settings.seed)
    budget, reached, failed = _PLACING_EFFORT * (model.placed + model.own_graph.m), 0, model.n
    while model.n <= _MOST_LABELS_TO_PLACE and (
        untried := [k for k in report.standing().undecided(model) if reached < k < failed]
    ):
        k = untried[(len(untried) - 1) // 2]
        labels = place_greedily(model.at(k), [], rng, budget)
        position = None if labels is None else colours.holes_filled(offers.arena, labels - 1, k)
        if position is not None and offers.arena.value(position) >= k:
            offers.exact(position)
            reached = k
        else:
            failed = k


def colour_by_kempe_chains(job: Job, report: Reporter) -> None:
    """Save one colour at a time. That takes a large planar graph to four."""
    from cabp_backends.auto.finders.structure.kempe import kempe_colouring

    offers, graph = Offers(job, report, "kempe"), job.model.own_graph
    order = peeling_order(graph, offers.rng, growing=False)
    p = int(colours.greedy_colouring(graph, offers.rng).max())
    while p >= 2 and (colour := kempe_colouring(graph, p, order, order, offers.rng)) is not None:
        offer_colouring(offers, colour, p)
        p -= 1
