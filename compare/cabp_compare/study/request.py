"""All that a user says about a study, and how the user is spoken to."""

import glob
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from cabp_backends.supervisor.request import OnCompiling
from cabp_compare.confirming.optima import Retry
from cabp_compare.plan.columns import PlannedColumn, setting_called, vary_columns
from cabp_compare.plan.making import make_plan
from cabp_compare.plan.runs import PlannedRun
from cabp_compare.running.display import OnCount
from cabp_compare.tables.findings import Findings
from cabp_core.errors import unknown_name
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.settings import DEFAULT_CONFIRMATION_SECONDS, Settings, whole_number


@dataclass(frozen=True, kw_only=True)
class StudyRequest:
    """The fields that have no word of their own are the flags of `cabp-compare`."""

    graphs: Sequence[Instance]
    columns: Sequence[PlannedColumn]
    vary: Mapping[str, Any]
    settings: Mapping[str, Any]
    """The fields of `Settings` that the user gave."""
    problem_for: Callable[[Instance], Problem]
    seeds: int
    protocol: str | None
    shuffle: bool
    confirm: bool
    confirm_limit: float | None
    certificates: bool
    logs: bool
    jobs: int | None
    scheduler: str | None
    worker_wait: int
    seat_wait: int
    draw: Sequence[str]

    def __post_init__(self) -> None:
        for name in ("seeds", "jobs", "worker_wait", "seat_wait"):
            if name != "jobs" or self.jobs is not None:
                whole_number(name, getattr(self, name), 1)
        if self.protocol not in (None, "paper"):
            raise unknown_name("protocol", str(self.protocol), ["paper"])

    @cached_property
    def plan(self) -> list[PlannedRun]:
        columns, paper = vary_columns(self.columns, self.vary), self.protocol == "paper"
        return make_plan(
            self.graphs, columns, self.settings, self.seeds, self.problem_for, paper, self.shuffle
        )

    @property
    def overruled(self) -> list[str]:
        """What is given one value, and is varied too."""
        options = self.settings.get("options") or {}
        return [
            name for name in self.vary if name in options or setting_called(name) in self.settings
        ]

    @property
    def confirmation_settings(self) -> Settings:
        """Nothing of the runs' search carries over: no range of k, no warm start and no option."""
        given = Settings(**self.settings)
        limit = DEFAULT_CONFIRMATION_SECONDS if self.confirm_limit is None else self.confirm_limit
        return Settings(limit, 1, given.memory_limit_mb, given.seed)


def _call_to_confirm(graph: str, limit: int) -> str:
    return f"call again with instances={glob.escape(graph)!r} and confirm_limit={limit}"


@dataclass(frozen=True, kw_only=True)
class Audience:
    """A user at a terminal, or a program."""

    notify: Callable[[str], object]
    command: str = ""
    """What the user asked for, as the folder records it."""
    adding: Callable[[str], str] = "add {!r} to the back ends".format
    """From a back end to the way of adding it to the study."""
    retry: Retry = _call_to_confirm
    on_compiling: OnCompiling | None = None
    on_count: OnCount | None = None
    live: bool = True
    """Whether a terminal gets a progress bar."""
    show: Callable[[Findings], object] = field(default=lambda _: None)
    """It is given the findings before the files are written, which may take a while."""
