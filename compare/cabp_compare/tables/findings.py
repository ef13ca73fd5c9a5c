"""All that the outputs say about some runs. Each question has its own ranking and verdict."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Self

from cabp_backends.registry import backend_names
from cabp_compare.analysis.agreement import agreements
from cabp_compare.analysis.comparison import Comparison
from cabp_compare.analysis.cross_check import CrossCheck, cross_check
from cabp_compare.analysis.ranking import Ranking, rankings
from cabp_compare.analysis.verdict import verdict
from cabp_compare.confirming.optima import claimed_optima
from cabp_compare.confirming.request import Request
from cabp_compare.known import subject_of
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.folder import Store, SweepRecord
from cabp_compare.tables.notes import Note, confirmation_tally, notes
from cabp_compare.tables.ranking_table import ranking_table, unranked
from cabp_compare.tables.reproduction import agreement_lines
from cabp_compare.tables.table import Table


@dataclass(frozen=True)
class Findings:
    comparison: Comparison
    check: CrossCheck
    """The cross-check is always that of the whole folder."""
    confirmations: Sequence[Confirmation] = ()
    sweeps: Sequence[SweepRecord] = ()

    @classmethod
    def of_folder(cls, store: Store) -> Self:
        # Runs end in any order, and the columns should not.
        order = {name: place for place, name in enumerate(backend_names())}
        results = sorted(
            store.results(),
            key=lambda run: (order.get(run.backend.partition(":")[0], len(order)), run.backend),
        )
        confirmations = store.confirmations()
        check = cross_check(results, store.instance, confirmations)
        can_confirm = confirmations or any(result.confirming_paradigm for result in results)
        optima = claimed_optima(results, confirmations) if can_confirm else {}
        # A claim that a better labeling has overtaken is no longer of interest.
        values = {subject: optimum.value for subject, optimum in optima.items()}
        current = [line for line in confirmations if values.get(subject_of(line)) == line.value]
        return cls(Comparison.of(results, optima), check, current, store.sweeps())

    def about(self, store: Store, plan: Sequence[PlannedRun], requests: Sequence[Request]) -> Self:
        """The findings on these tasks alone."""
        found = zip(plan, store.find(plan), strict=True)
        results = [replace(result, instance=run.instance.name) for run, result in found if result]
        rows = self.comparison.rows
        optima = {row.subject: row.optimum for row in rows if row.optimum}
        answers = [answer for answer in store.find(requests) if answer]
        return replace(self, comparison=Comparison.of(results, optima), confirmations=answers)

    @cached_property
    def rankings(self) -> list[Ranking]:
        return rankings(self.comparison)

    @property
    def ranking_tables(self) -> list[Table]:
        return [ranking_table(ranking) for ranking in self.rankings]

    @property
    def unranked(self) -> list[str]:
        return [remark for ranking in self.rankings for remark in unranked(ranking)]

    @cached_property
    def verdicts(self) -> list[str]:
        if self.check.contradictions:
            return ["There is no verdict, as the cross-check failed."]
        return [verdict(ranking) for ranking in self.rankings]

    @cached_property
    def notes(self) -> list[Note]:
        return notes(self.comparison, self.confirmations)

    @property
    def notes_in_lines(self) -> list[str]:
        return [*map(str, self.notes), *filter(None, [confirmation_tally(self.comparison)])]

    def reproduction(self, most_named: int | None = None) -> list[str]:
        """The agreement with the paper, naming at most so many cells on each side of it."""
        cores = [machine.cores for sweep in self.sweeps for machine in sweep.machines]
        twins = [] if self.check.contradictions else agreements(self.comparison)
        return agreement_lines(twins, max(cores, default=None), most_named)
