"""How far each column agrees with its twin in the paper, cell by cell."""

from dataclasses import dataclass

from cabp_compare.analysis.approach import Approach
from cabp_compare.analysis.comparison import Comparison, Outcome, Row
from cabp_compare.plan.paper import TWINS
from cabp_core.result import StopReason


@dataclass(frozen=True)
class Pair:
    """Our cell and the paper's, for one name of a graph."""

    graph: str
    ours: Outcome
    theirs: Outcome
    their_limit: int

    @property
    def our_limit(self) -> float:
        return self.ours.runs[0].settings.time_limit

    @property
    def lead(self) -> int:
        """Positive if our value is higher. No labeling is below every value."""
        return self.ours.height - self.theirs.height


@dataclass(frozen=True)
class Agreement:
    column: str
    twin: str
    pairs: tuple[Pair, ...]
    """Of the graphs that both ran on."""

    @property
    def equal(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.lead == 0]

    @property
    def above(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.lead > 0]

    @property
    def below(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.lead < 0]

    @property
    def proven_here(self) -> int:
        return sum(pair.ours.proven for pair in self.pairs)

    @property
    def proven_there(self) -> int:
        return sum(pair.theirs.proven for pair in self.pairs)

    @property
    def under_other_limits(self) -> list[Pair]:
        return [pair for pair in self.pairs if pair.our_limit != pair.their_limit]


def agreements(comparison: Comparison) -> list[Agreement]:
    """One for each column that has a twin, if it was given any of the paper's graphs."""
    found = []
    for approach in comparison.approaches:
        rows = [row for row in comparison.rows if approach in row.outcomes]
        backend = rows[0].outcomes[approach].runs[0].backend
        if twin := TWINS.get(backend.partition(":")[0]):
            pairs = [pair for row in rows if (pair := _pair(row, approach, twin))]
            ran = tuple(pair for pair in pairs if _had_its_time(pair.ours))
            found += [Agreement(approach.name, twin, ran)] if pairs else []
    return found


def _pair(row: Row, approach: Approach, twin: str) -> Pair | None:
    """With the twin's cell at the published limit that is nearest ours."""
    pairs = [
        Pair(row.name, row.outcomes[approach], theirs, other.published_limit)
        for other, theirs in row.outcomes.items()
        if other.name == twin and other.published_limit
    ]
    return min(pairs, key=lambda pair: abs(pair.our_limit - pair.their_limit), default=None)


def _had_its_time(outcome: Outcome) -> bool:
    return outcome.attempted and outcome.stop_reason is not StopReason.INTERRUPTED
