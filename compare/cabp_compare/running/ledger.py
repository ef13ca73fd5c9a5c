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

    def distinct(self) -> list[Task[Any]]:
        return [tasks[0] for tasks in self._equal.values()]

    def claim(self, task: Task[Any]) -> ExitStack | None:
        if not (lock := self._store.claim(task)):
            return None
        claim = ExitStack()
        claim.callback(lock.release)
        return claim

    def is_done(self, task: Task[Any]) -> bool:
        """It is if the folder has the answer under any name. The other names then get it too."""
        if answer := self._store.finished(task):
            self.add(task, answer)
        return answer is not None

    def add(self, task: Task[Any], answer: Any) -> None:
        for each in self._store.unfinished(self._equal[task.key]):
            self._store.add(each, replace(answer, instance=each.instance.name))
