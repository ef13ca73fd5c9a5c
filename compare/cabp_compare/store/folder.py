"""A results folder. Any number of runners may share one, and any of them may be killed.

results.jsonl        one line for each run, each run once
confirmations.jsonl  one line for each claimed optimum and back end that was asked about it
set-aside.jsonl      lines that left those two: earlier attempts, and what could not be read
sweeps.jsonl         each command that added runs, with its machines
certificates/        a folder for each run that was asked to keep one
logs/                each solver's own output, for the runs that were asked to keep it
graphs/              each graph by its digest, so that the report needs nothing else
"""

import json
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, nullcontext, suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any, Self, TypeVar

from filelock import FileLock, Timeout

from cabp_compare.store import confirmation
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.journal import Journal, append_lines, content
from cabp_compare.store.machine import Machine
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.store.task import TRIED_AGAIN, A, Task
from cabp_core.errors import InputError
from cabp_core.graph import Graph, Instance
from cabp_core.output import make_folder, write_text
from cabp_core.result import FORMATS

_RESULTS = "results.jsonl"
# Replacing a line rewrites its file. Past so many to come, the failed lines all go at the start.
_MOST_LINES_REPLACED_SINGLY = 200

T = TypeVar("T", bound=Task[Any])


@dataclass(frozen=True)
class SweepRecord:
    started: str
    command: str
    machines: tuple[Machine, ...]


class Store:
    def __init__(
        self,
        folder: Path,
        notify: Callable[[str], object] = lambda _: None,
        *,
        read_only: bool = False,
    ) -> None:
        self.folder, self._read_only = folder, read_only
        self._lock = FileLock(folder / ".locks" / "results")
        self.results_file = folder / _RESULTS
        self._sweeps_file = folder / "sweeps.jsonl"
        self._results = Journal(
            self.results_file, StoredRun.from_json, max(FORMATS), notify, read_only
        )
        self._confirmations = Journal(
            folder / "confirmations.jsonl",
            Confirmation.from_json,
            max(confirmation.FORMATS),
            notify,
            read_only,
        )
        self.outputs_lock = FileLock(folder / ".locks" / "outputs")
        """It is held from reading the results to writing their report, so the last one is whole."""
        if not read_only:
            make_folder(folder)
            for private in (folder / "graphs", folder / ".locks"):
                make_folder(private)
                # A graph may be someone else's data: it stays here even if results are committed.
                write_text(private / ".gitignore", "*\n")

    @classmethod
    def existing(
        cls, folder: Path, notify: Callable[[str], object], *, read_only: bool = False
    ) -> Self:
        """A folder that already holds results. Nothing is created if it does not."""
        if (folder / _RESULTS).is_file():
            store = cls(folder, notify, read_only=read_only)
            if store.results():
                return store
        raise InputError(f"{folder} is not a folder with results in {_RESULTS}")

    def results(self) -> list[StoredRun]:
        with self._locked():
            return self._results.entries()

    def confirmations(self) -> list[Confirmation]:
        with self._locked():
            return self._confirmations.entries()

    def find(self, tasks: Sequence[Task[A]]) -> list[A | None]:
        """The stored answer of each task."""
        with self._locked():
            return [
                next(filter(task.matches, reversed(about)), None)
                for task, about in zip(tasks, self._about(tasks), strict=True)
            ]

    def unfinished(self, tasks: Sequence[T]) -> list[T]:
        return [
            task
            for task, answer in zip(tasks, self.find(tasks), strict=True)
            if answer is None or not task.is_settled_by(answer)
        ]

    def finished(self, tasks: Sequence[Task[A]]) -> list[A | None]:
        """For each task an answer that settles it, under any name of its graph."""
        with self._locked():
            return [
                next(filter(task.is_settled_by, filter(task.is_answered_by, about)), None)
                for task, about in zip(tasks, self._about(tasks), strict=True)
            ]

    def claim(self, task: Task[Any]) -> ExitStack | None:
        """A lock to close once this task is done, or None if another runner holds it.

        The operating system releases it when its holder dies, so no claim is ever stale.
        """
        claim = ExitStack()
        lock = FileLock(self.folder / ".locks" / task.key, blocking=False, thread_local=False)
        try:
            claim.enter_context(lock)
        except Timeout:
            return None
        return claim

    def add(self, task: Task[A], answer: A) -> None:
        """The answer replaces any earlier attempt, unless only that one came to its end."""
        with self._locked():
            earlier = [*filter(task.matches, self._about([task])[0])]
            has_ended = any(each.stop_reason not in TRIED_AGAIN for each in earlier)
            if not (has_ended and answer.stop_reason in TRIED_AGAIN):
                self._journal(task).add([answer], earlier)

    def name_columns(self, names: Mapping[Task[StoredRun], str]) -> None:
        """Give the stored run of each of these tasks the name that its column has now."""
        with self._locked():
            found = zip(self.find(list(names)), names.values(), strict=True)
            renamed = {
                id(run): replace(run, column=name)
                for run, name in found
                if run and run.column != name
            }
            if renamed:
                self._results.amend(renamed)

    def drop_many_failures(self, tasks: Sequence[Task[Any]]) -> None:
        """Forget the attempts that found nothing, at tasks that are about to be tried again."""
        with self._locked():
            failures = [
                answer
                for task, answer in zip(tasks, self.find(tasks), strict=True)
                if answer and not answer.labeling and not task.is_settled_by(answer)
            ]
            if len(failures) > _MOST_LINES_REPLACED_SINGLY:
                self._journal(tasks[0]).add([], failures)

    def keep_graph(self, instance: Instance) -> None:
        if not self.instance(instance.name, instance.sha256):
            data = {"vertices": instance.vertex_names, "edges": instance.graph.edges.tolist()}
            write_text(self._graph_file(instance.sha256), json.dumps(data, separators=(",", ":")))

    def instance(self, name: str, sha256: str) -> Instance | None:
        """The stored graph with this digest, unless its file is lost or damaged."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            data = json.loads(self._graph_file(sha256).read_bytes())
            graph = Graph.from_edges(len(data["vertices"]), data["edges"])
            instance = Instance(name, graph, tuple(data["vertices"]))
            if instance.sha256 == sha256:
                return instance
        return None

    def record_sweep(self, sweep: SweepRecord) -> None:
        with self._locked():
            append_lines(self._sweeps_file, [json.dumps(asdict(sweep)).encode()])

    def sweeps(self) -> list[SweepRecord]:
        """A sweep is recorded again when a machine joins it, so its last line counts."""
        latest = {}
        for line in content(self._sweeps_file).splitlines():
            with suppress(ValueError, KeyError, TypeError):
                data = json.loads(line)
                machines = tuple(Machine(**machine) for machine in data["machines"])
                sweep = SweepRecord(data["started"], data["command"], machines)
                latest[sweep.started, sweep.command] = sweep
        return list(latest.values())

    @contextmanager
    def _locked(self) -> Iterator[None]:
        try:
            with nullcontext() if self._read_only else self._lock:
                yield
        except OSError as error:
            raise InputError(f"cannot use {self.folder}: {error.strerror or error}") from None

    def _journal(self, task: Task[Any]) -> Journal[Any]:
        return self._results if task.answer_type is StoredRun else self._confirmations

    def _about(self, tasks: Sequence[Task[A]]) -> list[list[A]]:
        """The lines about the graph of each of these tasks, which are all of one kind."""
        digests = [task.instance.sha256 for task in tasks]
        return self._journal(tasks[0]).about(digests) if tasks else []

    def _graph_file(self, sha256: str) -> Path:
        return self.folder / "graphs" / f"{sha256}.json"
