"""One back end's answer about one claim, and its JSON form."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from cabp_core.json_form import json_form, read_fields, reading
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Cause, StopReason
from cabp_core.verification import Evidence

_FORMAT_OF_PROBLEMS = {1: 1, 2: 1, 3: 2, 4: 3}
"""Shared labels brought a format, and so did weights and constraints: older readers refuse them."""
FORMATS = 1, 2, 3
_ADDED_LATER = {"check_cut_short": False, "cpu_seconds": None, "claim_seconds": None, "retry": None}


@dataclass(frozen=True)
class Confirmation:
    instance: str
    graph_sha256: str = field(repr=False)
    backend: str
    """The back end, as the user named it."""
    solver: str
    """The back end with the variant that ran."""
    paradigm: str
    value: int
    """It is -1 for the claim that there is no labeling, which leaves nothing to accept."""
    accepts: bool | None
    """Whether its own model accepts the labeling at k = `value`. None is undecided."""
    refutes: bool | None
    """Whether it proved `value` + 1 impossible. False means that it found a better labeling."""
    stop_reason: StopReason
    seconds: float
    solver_seconds: float
    """`seconds` without the start-up of processes."""
    time_limit: float
    message: str
    contradiction: str | None = None
    better_value: int | None = None
    labeling: Mapping[Hashable, int] | None = field(default=None, repr=False)
    """The better labeling, if it found one."""
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)
    problem: Problem = field(default=PLAIN, repr=False)
    evidence: Evidence | None = None
    """What the refutation rests on: "checked" or "solver". None unless it refutes."""
    check_cut_short: bool = field(default=False, repr=False)
    """Whether there was a proof, but too little time or memory to check it."""
    cpu_seconds: float | None = None
    """The time of all its processes, the checker's included. A stored confirmation may lack it."""
    causes: tuple[Cause, ...] = field(default=(), repr=False)
    claim_seconds: float | None = field(default=None, repr=False)
    """How long the run behind the claim took, if the refutation was left out for that reason."""
    retry: str | None = field(default=None, repr=False)
    """The command that gives more time to a refutation that a comparison has left open."""

    @property
    def confirms(self) -> bool:
        """Whether this back end, by itself, shows `value` to be the optimum."""
        return bool(self.accepts and self.refutes)

    def to_json(self) -> dict[str, Any]:
        data = {each.name: json_form(getattr(self, each.name)) for each in fields(self)}
        return {"format": _FORMAT_OF_PROBLEMS[self.problem.format], **data}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        with reading("confirmation", data, FORMATS):
            evidence = Evidence.SOLVER if data["refutes"] else None
            whole = {**_ADDED_LATER, "evidence": evidence, **data}
            return cls(**read_fields(cls, whole, strict=True, causes=Cause.stored(data)))
