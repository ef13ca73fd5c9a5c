"""A line of results.jsonl: a result, and what the comparison did round the solver."""

from collections.abc import Mapping
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from cabp_core.errors import InputError
from cabp_core.result import Result

VARIANT = "variant"
"""The key, among a result's `versions`, of a variant that was chosen for the user."""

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

    @classmethod
    def of(cls, result: Result, **changes: Any) -> Self:
        return cls(**{each.name: getattr(result, each.name) for each in fields(Result)} | changes)

    @property
    def fixed_variant(self) -> str | None:
        """The variant that was chosen for the user, unless it is the back end's choice of today."""
        return self.versions.get(VARIANT)

    @property
    def bound_seconds(self) -> float:
        """When the run proved its upper bound."""
        proofs = (point.seconds for point in self.trace if point.upper_bound == self.upper_bound)
        return next(proofs, self.seconds)

    def to_json(self) -> dict[str, Any]:
        own = {"shuffle": self.shuffle, "certificate": self.certificate}
        return super().to_json() | {key: value for key, value in own.items() if value is not None}

    @classmethod
    def from_json(cls, data: Any) -> Self:
        result = Result.from_json(data)
        shuffle, certificate = data.get("shuffle"), data.get("certificate")
        if not (isinstance(shuffle, int | None) and isinstance(certificate, str | None)):
            raise InputError("the result is malformed: see its shuffle and its certificate")
        if variant := result.versions.get(VARIANT) or _outdated_default(data):
            versions = {**result.versions, VARIANT: variant}
            result = replace(result, variant=result.variant or variant, versions=versions)
        return cls.of(result, shuffle=shuffle, certificate=certificate)


def _outdated_default(data: Mapping[str, Any]) -> str | None:
    """Each release is known by the times that it did not yet measure."""
    if "cpu_seconds" in data:
        return None
    defaults = _SECOND_DEFAULTS if "solver_seconds" in data else _FIRST_DEFAULTS
    return defaults.get(data["backend"])
