"""Equal graphs are solved once, and the folder gets the answer under each of their names."""

from collections import defaultdict
from collections.abc import Sequence
from contextlib import ExitStack
from dataclasses import replace
from typing import Any

from cabp_compare.running.task import Task
from cabp_compare.store import Store


class FolderLedger:
    def __init__(self, store: Store, missing: Sequence[Task[Any]]) -> None:
        self._store = store
        self._equal: dict[str, list[Task[Any]]] = defaultdict(list)
        for task in missing:
            self._equal[task.key].append(task)

    def to_do(self) -> list[Task[Any]]:
        """One task for each set of equal ones that the folder has no answer to."""
        return self._still_open([tasks[0] for tasks in self._equal.values()])

    def claim(self, task: Task[Any]) -> ExitStack | None:
        if not (lock := self._store.claim(task)):
            return None
        claim = ExitStack()
        claim.callback(lock.release)
        return claim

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
