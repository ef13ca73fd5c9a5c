"""Results arranged as the paper arranges them: a row for each graph, a column for each approach."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cabp_compare.analysis.approach import Approach, group_by_approach
from cabp_compare.analysis.questions import questions
from cabp_compare.confirming.optima import Optimum
from cabp_compare.known import Subject, known_claims, published_of, record_of, subject_of
from cabp_compare.plan.paper import METAHEURISTICS
from cabp_compare.store.stored_run import StoredRun
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Result, StopReason
from cabp_instances.catalogue import FAMILIES, family_of
from cabp_instances.published import CellStatus, Published, all_published

OTHER_GRAPHS = "other graphs"
_PUBLISHED_STOPS = {
    CellStatus.OPTIMAL: StopReason.PROVED,
    CellStatus.MEMOUT: StopReason.MEMORY_LIMIT,
}
NOT_RUN = (StopReason.UNAVAILABLE, StopReason.LICENSE_LIMIT)


def solving_seconds(run: Result) -> float:
    """Without process start-up, unless the result is too old to tell the two apart."""
    return run.seconds if run.solver_seconds is None else run.solver_seconds


def _height(value: int | None) -> int:
    """No labeling is below every value, 0 included."""
    return -1 if value is None else value


@dataclass(frozen=True)
class Outcome:
    """What one approach reached on one graph, at best over its seeds."""

    value: int | None
    proven: bool
    """With no value, it is proven that there is no labeling."""
    stop_reason: StopReason
    runs: tuple[StoredRun, ...] = ()
    """The best run comes first. A published figure has none."""

    @classmethod
    def of(cls, runs: Iterable[StoredRun]) -> Self:
        best, *rest = sorted(
            runs, key=lambda run: (-_height(run.value), run.upper_bound, solving_seconds(run))
        )
        return cls(best.value, best.is_settled, best.stop_reason, (best, *rest))

    @property
    def height(self) -> int:
        return _height(self.value)

    @property
    def rank(self) -> tuple[int, bool]:
        """As in the paper, a proof breaks a tie between equal values."""
        return self.height, self.proven

    def ties(self, other: "Outcome | None") -> bool:
        return other is not None and self.rank == other.rank

    @property
    def attempted(self) -> bool:
        return self.value is not None or self.stop_reason not in NOT_RUN


@dataclass(frozen=True, eq=False)
class Row:
    name: str
    sha256: str
    vertices: int
    edges: int
    family: str
    published: Published | None
    outcomes: Mapping[Approach, Outcome]
    problem: Problem = PLAIN
    question: str = str(PLAIN)
    """The rows of one question are ranked together."""
    optimum: Optimum | None = None
    """The optimum that a run, or anyone else, claims."""

    @property
    def subject(self) -> Subject:
        return self.sha256, self.problem

    @property
    def runs(self) -> list[StoredRun]:
        return [run for outcome in self.outcomes.values() for run in outcome.runs]

    @property
    def upper_bound(self) -> int:
        """The tightest bound that was proven here."""
        return min(run.upper_bound for run in self.runs)

    @property
    def theorem(self) -> int | None:
        return self.published.theorem if self.published else None

    @property
    def published_bound(self) -> int | None:
        return self.published.upper_bound if self.published else None

    @property
    def record(self) -> int | None:
        record = record_of(self.subject)
        return record.value if record else None

    def best_of(self, approaches: Iterable[Approach]) -> Outcome | None:
        outcomes = (self.outcomes[approach] for approach in approaches if approach in self.outcomes)
        solved = (outcome for outcome in outcomes if outcome.value is not None or outcome.proven)
        return max(solved, key=lambda outcome: outcome.rank, default=None)

    @cached_property
    def best(self) -> Outcome | None:
        return self.best_of(self.outcomes)

    @cached_property
    def best_known(self) -> int | None:
        """The best value among the runs, the published figures and our records."""
        values = [figure.number for figure in known_claims(self.subject)[0]]
        reached = [each.value for each in self.outcomes.values() if each.value is not None]
        return max(values + reached, default=None)

    @property
    def best_here(self) -> Outcome | None:
        return self.best_of(approach for approach in self.outcomes if not approach.published)

    @property
    def best_published(self) -> Outcome | None:
        return self.best_of(approach for approach in self.outcomes if approach.published)


@dataclass(frozen=True)
class Comparison:
    rows: tuple[Row, ...]
    approaches: tuple[Approach, ...]
    """The approaches that were run here."""

    @classmethod
    def of(
        cls, results: Sequence[StoredRun], optima: Mapping[Subject, Optimum] | None = None
    ) -> Self:
        asked = questions(results)
        by_approach = group_by_approach(results, asked)
        graphs: dict[tuple[str, Subject], dict[Approach, list[StoredRun]]] = {}
        for approach, own in by_approach.items():
            for result in own:
                cells = graphs.setdefault((result.instance, subject_of(result)), defaultdict(list))
                cells[approach].append(result)
        namesakes = Counter(name for name, _ in {(name, sha256) for name, (sha256, _) in graphs})
        rows = [
            _row(
                cells,
                asked[name, *subject],
                (optima or {}).get(subject),
                ambiguous=namesakes[name] > 1,
            )
            for (name, subject), cells in graphs.items()
        ]
        return cls(tuple(_in_order(rows)), tuple(by_approach))

    @property
    def runs(self) -> list[StoredRun]:
        return [run for row in self.rows for run in row.runs]

    def distinct(self) -> Self:
        """With one row for each graph and problem, as the ranking counts them."""
        first: dict[Subject, Row] = {}
        for row in self.rows:
            earlier = first.get(row.subject, row)
            outcomes = {**row.outcomes, **earlier.outcomes}
            first[row.subject] = replace(earlier, outcomes=outcomes)
        return replace(self, rows=tuple(first.values()))

    def families(self, *, merged: bool = False) -> dict[str, list[Row]]:
        """The rows of each family, or if `merged` of all together, and each question's apart."""
        families = defaultdict(list)
        for row in self.rows:
            where = "" if row.problem.is_plain else f" on {row.question}"
            families[("all graphs" if merged else row.family) + where].append(row)
        return dict(families)

    def variants_of(self, approach: Approach) -> dict[str, list[str]]:
        """Each variant that ran in this column, and on which graphs."""
        graphs: dict[str, dict[str, None]] = defaultdict(dict)
        for row in self.rows:
            for run in row.outcomes[approach].runs if approach in row.outcomes else ():
                if run.variant and (run.value is not None or run.stop_reason not in NOT_RUN):
                    graphs[run.variant][row.name] = None
        return {variant: list(names) for variant, names in graphs.items()}

    def shared_runs(self) -> list[list[Row]]:
        """The rows of each graph that has several names and was solved once for them all."""
        alike = defaultdict(list)
        for row in self.rows:
            alike[row.sha256, row.problem, frozenset(map(_identity_of, row.runs))].append(row)
        return [rows for rows in alike.values() if len(rows) > 1]


def _identity_of(run: StoredRun) -> tuple[object, ...]:
    """This is equal for the copies of one run that the names of its graph get."""
    return run.graph_sha256, run.backend, run.settings.seed, run.seconds, run.trace


def published_outcomes(published: Published) -> dict[Approach, Outcome]:
    return {
        Approach(cell.method, True, cell.time_limit, cell.method in METAHEURISTICS): Outcome(
            cell.value,
            cell.status is CellStatus.OPTIMAL,
            _PUBLISHED_STOPS.get(cell.status, StopReason.TIME_LIMIT),
        )
        for cell in published.cells
    }


def _row(
    cells: Mapping[Approach, list[StoredRun]],
    question: str,
    optimum: Optimum | None,
    *,
    ambiguous: bool,
) -> Row:
    run = next(iter(cells.values()))[0]
    published = published_of(subject_of(run), run.instance)
    outcomes = {approach: Outcome.of(runs) for approach, runs in cells.items()}
    return Row(
        name=f"{run.instance} ({run.graph_sha256[:6]})" if ambiguous else run.instance,
        sha256=run.graph_sha256,
        vertices=run.vertices,
        edges=run.edges,
        family=published.dataset if published else family_of(run.instance) or OTHER_GRAPHS,
        published=published,
        outcomes=outcomes | (published_outcomes(published) if published else {}),
        problem=run.problem,
        question=question,
        optimum=optimum,
    )


def _in_order(rows: Sequence[Row]) -> list[Row]:
    """The paper's order, then by name with 9 before 10: never the order in which runs ended."""
    position = {published.name: place for place, published in enumerate(all_published())}
    return sorted(
        rows,
        key=lambda row: (
            row.problem != PLAIN,
            FAMILIES.index(row.family) if row.family in FAMILIES else len(FAMILIES),
            row.family,
            position[row.published.name] if row.published else len(position),
            re.sub(r"\d+", lambda digits: digits[0].zfill(12), row.name),
        ),
    )
