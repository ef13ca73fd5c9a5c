"""Colouring with few colours by Kempe chains, and evening the colours out along a sweep.

A Kempe chain is a component of the vertices of two colours. Exchanging the two on it keeps a
colouring proper, and so carries a choice across the graph at once.
"""

from typing import NamedTuple

import numpy as np

from cabp_backends.kernels.compiling import Dice, kernel, new_dice, roll, step
from cabp_core.graph import Graph, Ints

# Chain vertices visited for each vertex of the graph, before so few colours are given up.
_VISITS_A_VERTEX = 3000
_TRIES_A_VERTEX = 2000
# A longer chain rarely evens the colours out where it is meant to.
_LONGEST_EVENING_CHAIN = 40


class State(NamedTuple):
    starts: Ints
    targets: Ints
    colour: Ints
    """A vertex has the colour -1 until it is coloured."""
    chain: Ints
    mark: Ints
    """The vertices of the chain that is being followed have 1, and the others 0."""
    counts: Ints
    """Room to count the vertices of each colour."""
    dice: Dice


def kempe_colouring(
    graph: Graph, colours: int, order: Ints, sweep: Ints, rng: np.random.Generator
) -> Ints | None:
    """Colour the vertices in `order`, so that each beginning of `sweep` has the colours evenly."""
    colour, chain, mark = np.zeros((3, graph.n), np.int32)
    state = State(*graph.adjacency, colour, chain, mark, np.zeros(colours, np.int32), new_dice(rng))
    colour[:] = -1
    if not _colour_all(state, order, _VISITS_A_VERTEX * graph.n):
        return None
    _even_out(state, sweep, np.argsort(sweep).astype(np.int32))
    return colour


@kernel
def _colour_all(state: State, order: Ints, budget: int) -> bool:
    """Where no colour is free, flip chains through random neighbours, short ones first."""
    colour, counts, colours = state.colour, state.counts, len(state.counts)
    for v in order:
        first, degree = state.starts[v], state.starts[v + 1] - state.starts[v]
        tries = 0
        while colour[v] < 0:
            for c in range(colours):
                counts[c] = 0
            for arc in range(first, first + degree):
                if colour[state.targets[arc]] >= 0:
                    counts[colour[state.targets[arc]]] += 1
            for c in range(colours - 1, -1, -1):
                colour[v] = c if counts[c] == 0 else colour[v]
            u = state.targets[first + roll(state.dice, degree)] if degree else v
            if colour[v] < 0 and colour[u] >= 0:
                tries += 1
                if budget < 0 or tries > _TRIES_A_VERTEX:
                    return False
                other = (colour[u] + 1 + roll(state.dice, colours - 1)) % colours
                limit = 4 << min(tries // 4, 24)
                length = _follow(state, u, other, limit)
                budget -= length
                if length <= limit:
                    _flip(state, length, colour[u] + other)
    return True


@kernel
def _even_out(state: State, sweep: Ints, rank: Ints) -> None:
    """Flip a short chain wherever that brings the counts so far closer together."""
    colour, counts = state.colour, state.counts
    for c in range(len(counts)):
        counts[c] = 0
    for v in sweep:
        counts[colour[v]] += 1
        for other in range(len(counts)):
            own = colour[v]
            if counts[own] - counts[other] > 1:
                length = _follow(state, v, other, _LONGEST_EVENING_CHAIN)
                passed = everywhere = 0
                for u in state.chain[:length]:
                    sign = 1 if colour[u] == own else -1
                    everywhere += sign
                    passed += sign if rank[u] <= rank[v] else 0
                evens_out = 0 < everywhere < counts[own] - counts[other]
                if evens_out and length <= _LONGEST_EVENING_CHAIN:
                    _flip(state, length, own + other)
                    counts[own] -= passed
                    counts[other] += passed


@step
def _follow(state: State, v: int, other: int, limit: int) -> int:
    """Put v's chain with this colour in `chain`. A length above `limit` means that it is cut."""
    chain, both, length, read = state.chain, state.colour[v] + other, 1, 0
    chain[0], state.mark[v] = v, 1
    while read < length <= limit:
        u = chain[read]
        read += 1
        for arc in range(state.starts[u], state.starts[u + 1]):
            w = state.targets[arc]
            if state.colour[w] == both - state.colour[u] and state.mark[w] == 0:
                chain[length], state.mark[w] = w, 1
                length += 1
    for place in range(length):
        state.mark[chain[place]] = 0
    return length


@step
def _flip(state: State, length: int, both: int) -> None:
    for place in range(length):
        state.colour[state.chain[place]] = both - state.colour[state.chain[place]]
