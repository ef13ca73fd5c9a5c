"""A piece of work for one back end on one graph: a run, or a confirmation."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from threading import Event
from typing import ClassVar, Generic, TypeVar

from cabp_backends.registry import CODE, code_of, in_variant
from cabp_backends.supervisor.run import Progress
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.stored_run import StoredRun
from cabp_core.graph import Instance
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import StopReason
from cabp_core.settings import Settings

OnProgress = Callable[[Progress], object]
TRIED_AGAIN = frozenset(
    {StopReason.UNAVAILABLE, StopReason.LICENSE_LIMIT, StopReason.ERROR, StopReason.INTERRUPTED}
)


Line = StoredRun | Confirmation
"""The answer to a task, as the folder stores it."""
A = TypeVar("A", bound=Line)


@dataclass(frozen=True, eq=False)
class Task(ABC, Generic[A]):
    """A task is pickled to the workers of a cluster, with its graph."""

    answer_type: ClassVar[type[Line]]

    instance: Instance
    backend: str
    """The back end, as the user named it."""
    settings: Settings
    problem: Problem = field(default=PLAIN, kw_only=True)
    variant: str | None = field(default=None, kw_only=True)
    """The variant that was chosen for a user who named none."""
    folder: Path | None = field(default=None, kw_only=True)
    """The results folder, if the task leaves files there. A cluster brings them home."""

    @property
    def solver(self) -> str:
        return in_variant(self.backend, self.variant)

    @property
    def label(self) -> str:
        """What a line of progress calls its column."""
        return self.backend

    @property
    @abstractmethod
    def key(self) -> str:
        """A digest that is the same for the same work, whatever the graph is called."""

    @abstractmethod
    def is_answered_by(self, answer: A) -> bool:
        """Whether a stored answer is about this work, under any name of the graph."""

    @abstractmethod
    def matches(self, answer: A) -> bool:
        """Whether a stored answer is this task's own line."""

    def has_the_code_of(self, answer: A) -> bool:
        """A user's own back end may have been edited since it gave that answer."""
        return answer.versions.get(CODE) == code_of(self.backend).get(CODE)

    def is_settled_by(self, answer: A) -> bool:
        """Whether, with this answer to it, another attempt would be of no use."""
        return answer.stop_reason not in TRIED_AGAIN

    @abstractmethod
    def perform(self, settings: Settings, cancel: Event, on_progress: OnProgress) -> A:
        """`settings` are the task's own, with this moment's share of the memory."""

    @abstractmethod
    def failure(self, message: str, reason: StopReason = StopReason.ERROR) -> A:
        """The answer of a task that ended with no word from its supervisor."""

    @abstractmethod
    def summary(self, answer: A) -> str:
        """A few words for a line of progress."""
