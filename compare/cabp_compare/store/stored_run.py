"""A line of results.jsonl: a result, and what the comparison did round the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from cabp_backends.registry import is_built_in, paradigm_of
from cabp_core.errors import InputError
from cabp_core.result import Result, Status

VARIANT = "variant"
"""The key, among a result's `versions`, of a variant that was chosen for the user."""
_OWN_KEYS = {"shuffle": int, "certificate": str, "log": str, "column": str, "paradigm": str}

# What a bare name meant in each release that stored no variant, where it means another today.
_FIRST_DEFAULTS = {"cpsat": "alldifferent"} | dict.fromkeys(
    ("gurobi", "cplex-mip", "highs", "scip"), "window"
)
_SECOND_DEFAULTS = {
    "gurobi": "compact",
    "cplex-mip": "compact",
    "highs": "window",
    "scip": "window",
}


@dataclass(frozen=True)
class StoredRun(Result):
    shuffle: int | None = None
    """The seed from which the vertices were renumbered, if they were."""
    certificate: str | None = None
    """The certificate's folder, within the results folder."""
    log: str | None = None
    """The file of the solver's output, within the results folder."""
    column: str | None = None
    """The name that the user gave the run's column."""
    paradigm: str | None = None
    """That of a back end which is not ours, and empty if it has none. No reader need import it."""

    @classmethod
    def of(cls, result: Result, **changes: Any) -> Self:
        return cls(**{each.name: getattr(result, each.name) for each in fields(Result)} | changes)

    @property
    def fixed_variant(self) -> str | None:
        """The variant that was chosen for the user, unless it is the back end's choice of today."""
        return self.versions.get(VARIANT)

    @property
    def is_settled(self) -> bool:
        """Whether it has proven an optimum, or that there is no labeling."""
        return self.status in (Status.OPTIMAL, Status.INFEASIBLE)

    @property
    def confirming_paradigm(self) -> str | None:
        """None for a back end that mixes several."""
        if self.paradigm is not None:
            return self.paradigm or None
        return (
            paradigm_of(self.backend)
            if is_built_in(self.backend)
            else self.backend.partition(":")[0]
        )

    @property
    def bound_seconds(self) -> float:
        """When the run proved its upper bound."""
        proofs = (point.seconds for point in self.trace if point.upper_bound == self.upper_bound)
        return next(proofs, self.seconds)

    def to_json(self) -> dict[str, Any]:
        own = {key: getattr(self, key) for key in _OWN_KEYS}
        return super().to_json() | {key: value for key, value in own.items() if value is not None}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        result = Result.from_json(data)
        own = {key: data.get(key) for key in _OWN_KEYS}
        for key, kind in _OWN_KEYS.items():
            if own[key] is not None and not isinstance(own[key], kind):
                raise InputError(f"the result is malformed: its {key} cannot be {own[key]!r}")
        if variant := result.versions.get(VARIANT) or _outdated_default(data):
            versions = {**result.versions, VARIANT: variant}
            result = replace(result, variant=result.variant or variant, versions=versions)
        return cls.of(result, **own)


def _outdated_default(data: Mapping[str, Any]) -> str | None:
    """Each release is known by the times that it did not yet measure."""
    if "cpu_seconds" in data:
        return None
    defaults = _SECOND_DEFAULTS if "solver_seconds" in data else _FIRST_DEFAULTS
    return defaults.get(data["backend"])
