"""The books of a search at a fixed k, whether it swaps labels or recolours vertices.

A *demand* is what can be violated: an edge, or after those, that one position be used. A violated
demand costs its penalty times its *priority*, which grows at local minima and fades with time.
A table holds what each vertex would cost at each position.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from cabp_backends.auto.finders.arena import Arena
from cabp_backends.graphs.matrices import edge_of_arc
from cabp_backends.kernels.compiling import Dice, kernel, new_dice, step, zeros
from cabp_backends.kernels.tables import borrowed
from cabp_core.graph import Ints

# The entries of a state's `counts`.
VIOLATED, FEWEST_VIOLATED, RAISES, RAISES_BEFORE_FADING, TOP_PRIORITY, HOLE_PENALTY = range(6)
# This keeps a row of the table within 32 bits whatever the priorities do.
LARGEST_COST = 2**28


@dataclass(frozen=True)
class Tuning:
    """An edge that is d too short, or too long, has the penalty `flat + min(d, steepest)`."""

    flat: int
    steepest: int
    memory: float
    """Priorities fade after this many raises a demand. Dense graphs like a short memory."""
    swaps: bool = False
    """Whether recolouring may also exchange the labels of two neighbours."""


class State(NamedTuple):
    starts: Ints
    targets: Ints
    edge_of_arc: Ints
    edges: Ints
    position: Ints
    holder: Ints
    """With distinct labels, the vertex at each position. With shared ones, how many are there."""
    kind: Ints
    """Edges of one kind ask for the same lengths."""
    limits: Ints
    """The shortest and the longest length that each kind allows."""
    penalty: Ints
    """In its kind's row, an edge's is at the number of positions plus its ends' difference."""
    priority: Ints
    cost: Ints
    """Entry [v, p] is the cost of v's edges if v were at p. Without a table it has no columns."""
    own_cost: Ints
    """Each vertex's entry for where it is. Only swaps with a table keep it."""
    change: Ints
    """Room to work out what a swap with each vertex would change."""
    reward: Ints
    """What a vertex gains by taking each position: nothing, unless it is a hole."""
    violated: Ints
    slot: Ints
    """Where each demand is in `violated`, or -1."""
    counts: Ints
    masks: NDArray[np.bool_]
    rule: Ints
    dice: Dice


class Moves(ABC):
    nanoseconds_a_step: float
    """An estimate, like that for beginning, by which work is shared without a clock."""

    def __init__(self, arena: Arena, rng: np.random.Generator, columns: int) -> None:
        graph, size, self._arena = arena.graph, arena.size, arena
        n, m = graph.n, graph.m
        self._examples, kind = arena.kinds
        demands = m + size if arena.shared else m
        self.state = State(
            *graph.adjacency,
            edge_of_arc(graph),
            graph.edges,
            position=zeros(n),
            holder=zeros(size),
            kind=kind,
            limits=zeros(len(self._examples), 2),
            penalty=zeros(len(self._examples), 2 * size),
            priority=zeros(demands),
            cost=zeros(n, columns),
            own_cost=zeros(0 if arena.shared else columns),
            change=zeros(n),
            reward=zeros(size),
            violated=zeros(demands),
            slot=zeros(demands),
            counts=zeros(HOLE_PENALTY + 1),
            masks=arena.masks,
            rule=arena.rule,
            dice=new_dice(rng),
        )
        self.nanoseconds_to_begin = 50_000 + 30 * n + m * (50 + columns / 4)

    def begin(self, position: Ints, k: int, tuning: Tuning) -> None:
        state, arena, counts = self.state, self._arena, self.state.counts
        state.limits[:, 0] = np.minimum(arena.separations.nearest(k)[self._examples], arena.size)
        state.limits[:, 1] = arena.separations.at_most[self._examples]
        lengths = arena.distance(np.arange(-arena.size, arena.size, dtype=np.int32))
        miss = np.maximum(state.limits[:, :1] - lengths, lengths - state.limits[:, 1:])
        miss[:, 0] = 0  # no two positions differ by their number
        state.penalty[:] = np.where(miss > 0, tuning.flat + np.minimum(miss, tuning.steepest), 0)
        state.position[:], self._tuning = position, tuning
        if arena.shared:
            state.holder[:] = np.bincount(position, minlength=arena.size)
        else:
            state.holder[position] = np.arange(arena.size)
        state.cost[:], state.priority[:], state.slot[:], counts[:] = 0, 0, -1, 0
        dearest_vertex = int(arena.graph.degrees.max()) * int(state.penalty.max(initial=1))
        counts[TOP_PRIORITY] = max(1, LARGEST_COST // dearest_vertex)
        counts[RAISES_BEFORE_FADING] = max(1, int(tuning.memory * len(state.priority)))
        counts[HOLE_PENALTY] = arena.fewest_holders * (tuning.flat + min(1, tuning.steepest))
        _fill(state)

    @abstractmethod
    def run(self, steps: int) -> int:
        """Search until no demand is violated or the steps are used. Returns the steps made."""

    @property
    def fewest_violated(self) -> int:
        return int(self.state.counts[FEWEST_VIOLATED])


@kernel
def _fill(arrays: State) -> None:
    state: State = borrowed(arrays)
    for demand in range(len(state.priority)):
        _add_priority(state, demand, 1)
        if demand < len(state.edges):
            _file_edge(state, demand)
    state.counts[FEWEST_VIOLATED] = state.counts[VIOLATED]


@step
def penalties_of(state: State, edge: int) -> Ints:
    row: Ints = state.penalty[state.kind[edge]]
    return row


@step
def own_edge_in_a_swap(state: State, v: int, arc: int) -> int:
    """The table prices a swap of neighbours as if they met, but their own edge keeps its length."""
    edge, size = state.edge_of_arc[arc], len(state.holder)
    penalty, gap = penalties_of(state, edge), state.position[v] - state.position[state.targets[arc]]
    return int(2 * state.priority[edge] * (penalty[size + gap] - penalty[size]))


@step
def move(state: State, v: int, to: int) -> None:
    """Put v at a position, and bring the books on its edges up to date."""
    size, was = len(state.holder), state.position[v]
    before, after = size - was, size - to
    state.position[v] = to
    _note_own_cost(state, v)
    for arc in range(state.starts[v], state.starts[v + 1]):
        u, edge = state.targets[arc], state.edge_of_arc[arc]
        row, priority, penalty = state.cost[u], state.priority[edge], penalties_of(state, edge)
        for p in range(len(row)):
            row[p] += priority * (penalty[after + p] - penalty[before + p])
        _note_own_cost(state, u)
        _file_edge(state, edge)


@step
def end_step(state: State, demand: int, change: int) -> None:
    """Raise the priority of a demand whose best move gained nothing, and let all fade in time."""
    counts = state.counts
    counts[FEWEST_VIOLATED] = min(counts[FEWEST_VIOLATED], counts[VIOLATED])
    if change < 0:
        return
    if state.priority[demand] < counts[TOP_PRIORITY]:
        _add_priority(state, demand, 1)
    counts[RAISES] += 1
    if counts[RAISES] >= counts[RAISES_BEFORE_FADING]:
        counts[RAISES] = 0
        for other in range(len(state.priority)):
            if state.priority[other] > 1:  # it loses a quarter of what it has gained
                _add_priority(state, other, -((state.priority[other] + 2) // 4))


@step
def file_position(state: State, p: int) -> None:
    """Bring the reward for a position, and the demand that it be used, up to date."""
    demand, is_empty = len(state.edges) + p, state.holder[p] == 0
    state.reward[p] = is_empty * state.counts[HOLE_PENALTY] * state.priority[demand]
    _file(state, demand, state.reward[p] > 0)


@step
def _add_priority(state: State, demand: int, extra: int) -> None:
    state.priority[demand] += extra
    if demand >= len(state.edges):
        file_position(state, demand - len(state.edges))
        return
    penalty = penalties_of(state, demand)
    for end in range(2):
        v, u = state.edges[demand][end], state.edges[demand][1 - end]
        row, first = state.cost[v], len(state.holder) - state.position[u]
        for p in range(len(row)):
            row[p] += np.int32(extra) * penalty[first + p]
        _note_own_cost(state, v)


@step
def _note_own_cost(state: State, v: int) -> None:
    if len(state.own_cost):
        state.own_cost[v] = state.cost[v][state.position[v]]


@step
def _file_edge(state: State, edge: int) -> None:
    gap = state.position[state.edges[edge][0]] - state.position[state.edges[edge][1]]
    _file(state, edge, penalties_of(state, edge)[len(state.holder) + gap] > 0)


@step
def _file(state: State, demand: int, is_violated: bool) -> None:
    """Put a demand on the list of those that are violated, or take it off."""
    slot, count = state.slot[demand], state.counts[VIOLATED]
    if is_violated and slot < 0:
        state.violated[count], state.slot[demand] = demand, count
        state.counts[VIOLATED] += 1
    elif slot >= 0 and not is_violated:
        last = state.violated[count - 1]
        state.violated[slot], state.slot[last] = last, slot
        state.slot[demand] = -1
        state.counts[VIOLATED] -= 1
