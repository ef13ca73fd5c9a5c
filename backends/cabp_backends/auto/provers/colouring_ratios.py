"""The task that asks a SAT solver for circular colourings, in a child process.

A (p, q) colouring is a labeling with p shared labels and value q. If there is none, k < nq/p for n
labels, distinct or shared. If there is one, shared labels can be read from it.
"""

from fractions import Fraction
from functools import partial

import numpy as np

from cabp_backends.auto.finders.offers import Offers
from cabp_backends.auto.finders.shared.colourers import offer_colouring
from cabp_backends.auto.finders.shared.colours import Core, positions_of, ratio_for, simplest_ratio
from cabp_backends.graphs.cliques import large_clique, pinned_clique
from cabp_backends.job import Job, Reporter
from cabp_backends.solvers.sat.attempt import Attempt
from cabp_core.features import SHARED
from cabp_core.graph import Ints
from cabp_core.settings import Host
from cabp_proofs.questions import colouring_question

SOURCE = "circular-colouring"
# With distinct labels finer ratios rarely tell more than the exact formulas do.
_MOST_COLOURS = 30
_CLAUSES_A_SECOND_OF_LIMIT = 200_000
_SECONDS_UNTIL_STUCK = 0.5


def ask_about_colourings(job: Job, report: Reporter, *, certify: bool) -> None:
    """Walk the ratios p/q whose refutation would lower the bound, the simplest first."""
    model, n, graph = job.model, job.model.n, job.model.graph
    clique = large_clique(graph)
    clauses = _CLAUSES_A_SECOND_OF_LIMIT * max(job.settings.time_limit, 4)
    clauses_a_colour = 7 * graph.n + graph.m
    affordable = clauses / clauses_a_colour
    most = min(n, max(len(clique), int(affordable)) if model.shared else _MOST_COLOURS)
    simplest = partial(simplest_ratio, most_colours=most, whole=model.host is Host.LINE)
    offers, hair = Offers(job, report, SOURCE), Fraction(1, n * n)
    impossible, possible = len(clique) - hair, Fraction(n + 1)
    gives_labelings = SHARED.covers(model.features)
    hinted = 0 if job.hint is None else int(model.edge_values(job.hint).min())
    attempts: dict[Fraction, tuple[Attempt, Core]] = {}

    def spent(ratio: Fraction) -> float:
        return attempts[ratio][0].seconds if ratio in attempts else 0.0

    def is_stuck(ratio: Fraction) -> bool:
        return spent(ratio) > _SECONDS_UNTIL_STUCK

    def cost(ratio: Fraction) -> float:
        """A large formula waits until the others have had as long as it would need."""
        return spent(ratio) + ratio.numerator * clauses_a_colour / _CLAUSES_A_SECOND_OF_LIMIT

    while (gap := (standing := report.standing()).undecided(model)) and gap[-1] > 0:
        useless = max(impossible, Fraction(n, gap[-1]) - hair)
        reached = max(standing.value, hinted)
        possible = min(possible, Fraction(n, reached)) if reached else possible
        # The lower a ratio, the likelier it is refuted. The higher, the likelier it colours.
        options: list[Fraction | None] = []
        if to_refute := simplest(useless, possible):
            options += [to_refute, simplest(useless, to_refute) if is_stuck(to_refute) else None]
        enough = min(possible, ratio_for(offers.arena, max(1, gap[0])) + hair)
        if gives_labelings and (to_colour := simplest(impossible, enough)):
            options += [to_colour, simplest(to_colour, enough) if is_stuck(to_colour) else None]
        attempts = {r: each for r, each in attempts.items() if r in options}
        if (ratio := min(filter(None, options), key=cost, default=None)) is None:
            return
        p, q = ratio.numerator, ratio.denominator
        if ratio not in attempts:
            core = Core(graph, ratio)
            if core.graph is None:
                possible = ratio
                if gives_labelings:
                    _offer(offers, core.extended(), p)
                continue
            within = core.vertices if len(core.vertices) < graph.n else None
            question = colouring_question(model, p, q, pinned_clique(core.graph), within)
            attempts[ratio] = Attempt(question, certify=certify, seed=job.settings.seed), core
        attempt, core = attempts[ratio]
        match attempt.step():
            case True:
                possible = ratio
                if gives_labelings:
                    chosen = np.reshape(attempt.assignment()[: len(core.vertices) * p], (-1, p))
                    _offer(offers, core.extended(chosen.argmax(axis=1).tolist()), p)
            case False:
                impossible = ratio
                report.bound(attempt.refutation())


def _offer(offers: Offers, colour: Ints, p: int) -> None:
    offer_colouring(offers, colour, p)
    if offers.arena.fewest_holders:
        from cabp_backends.auto.finders.shared.searcher import without_holes

        offers.exact(without_holes(offers.arena, positions_of(offers.arena, colour, p), offers.rng))
