"""Where the answers of a sweep go: into memory, or into a results folder."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from cabp_compare.store.folder import Store
from cabp_compare.store.task import Task


class Ledger:
    def __init__(self) -> None:
        self.answers: dict[Task[Any], Any] = {}

    def claim(self, task: Task[Any]) -> ExitStack | None:
        """What to close once the task has ended, or None while another runner has it."""
        return ExitStack()

    def is_done(self, task: Task[Any]) -> bool:
        return task in self.answers

    def add(self, task: Task[Any], answer: Any) -> None:
        self.answers[task] = answer


class FolderLedger(Ledger):
    """Equal graphs are solved once, and the folder gets the answer under each of their names."""

    def __init__(self, store: Store, missing: Sequence[Task[Any]]) -> None:
        self._store = store
        self._equal: dict[str, list[Task[Any]]] = defaultdict(list)
        for task in missing:
            self._equal[task.key].append(task)

    def to_do(self) -> list[Task[Any]]:
        """One task for each set of equal ones that the folder has no answer to."""
        return self._still_open([tasks[0] for tasks in self._equal.values()])

    def claim(self, task: Task[Any]) -> ExitStack | None:
        return self._store.claim(task)

    def is_done(self, task: Task[Any]) -> bool:
        return not self._still_open([task])

    def add(self, task: Task[Any], answer: Any) -> None:
        for each in self._equal[task.key]:
            self._store.add(each, replace(answer, instance=each.instance.name))

    def _still_open(self, tasks: Sequence[Task[Any]]) -> list[Task[Any]]:
        """An answer that the folder has under one name is copied to the others."""
        answers: list[Any] = self._store.finished(tasks)
        for task, answer in zip(tasks, answers, strict=True):
            for each in self._store.unfinished(self._equal[task.key]) if answer else []:
                self._store.add(each, replace(answer, instance=each.instance.name))
        return [task for task, answer in zip(tasks, answers, strict=True) if answer is None]
