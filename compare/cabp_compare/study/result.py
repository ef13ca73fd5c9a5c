"""What a study has come to."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from cabp_compare.analysis.agreement import agreements
from cabp_compare.report.page import html_summary
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.tables.findings import Findings
from cabp_compare.tables.spreadsheet import agreement_records, ranking_records, run_records
from cabp_compare.tables.terminal import conclusion_lines
from cabp_core.graph import Instance


class Study:
    """The results of `compare` or `read_study`. It shows as its verdict and its ranking."""

    def __init__(
        self,
        found: Findings,
        folder: Path | None,
        graphs: Sequence[Instance] = (),
        interrupted: bool = False,
        error: str | None = None,
    ) -> None:
        self._found = found
        self._graphs = {(graph.name, graph.sha256): graph for graph in graphs}
        self.folder = folder
        """Where its files are, if it has any."""
        self.interrupted = interrupted
        """Whether Ctrl-C or `cancel` ended it early."""
        self.error = error
        """What else ended it early, such as a cluster without workers."""

    @property
    def verdict(self) -> str:
        """Who won, and whether the gaps bear it out. Each problem has a line."""
        return "\n".join(self._found.verdicts) or "No run has ended."

    @property
    def results(self) -> list[StoredRun]:
        """A `Result` for each run. After `compare`, labelings are keyed by your own nodes."""
        return [self._with_own_nodes(run) for run in self._found.comparison.runs]

    @property
    def rows(self) -> list[dict[str, Any]]:
        """The lines of results.csv, ready for a data frame."""
        return run_records(self._found.comparison)

    @property
    def ranking(self) -> list[dict[str, Any]]:
        """The lines of ranking.csv, the winner first."""
        return ranking_records(self._found.rankings)

    @property
    def agreement(self) -> list[dict[str, Any]]:
        """The lines of agreement.csv."""
        return agreement_records(agreements(self._found.comparison))

    @property
    def confirmations(self) -> list[Confirmation]:
        return list(self._found.confirmations)

    @property
    def contradictions(self) -> list[str]:
        """What the cross-check has found. If there is any, the results must not be used."""
        return list(self._found.check.contradictions)

    def __repr__(self) -> str:
        lines = [f"CONTRADICTION: {each}" for each in self.contradictions]
        lines += [line.plain.rstrip() for line in conclusion_lines(self._found)]
        return "\n".join(lines).strip() or self.verdict

    def _repr_html_(self) -> str:
        return html_summary(self._found)

    def _with_own_nodes(self, run: StoredRun) -> StoredRun:
        graph = self._graphs.get((run.instance, run.graph_sha256))
        if graph is None or run.labeling is None:
            return run
        nodes = dict(zip(graph.vertex_names, graph.vertices, strict=True))
        labeling = {nodes.get(str(name), name): label for name, label in run.labeling.items()}
        return replace(run, labeling=labeling)
