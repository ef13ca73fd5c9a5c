"""One back end's answer about one claim, and its JSON form."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any, Self

from cabp_core.errors import InputError
from cabp_core.graph import text_names
from cabp_core.problem import PLAIN, Problem
from cabp_core.result import Cause, StopReason
from cabp_core.verification import Evidence

FORMAT, SHARING_FORMAT = 1, 2
"""The second is for shared labels, so that a reader that does not know them refuses it."""


@dataclass(frozen=True)
class Confirmation:
    instance: str
    graph_sha256: str = field(repr=False)
    backend: str
    """As the user named it."""
    solver: str
    """With the variant that ran."""
    paradigm: str
    value: int
    accepts: bool | None
    """Whether its own model accepts the labeling at k = `value`. None is undecided."""
    refutes: bool | None
    """Whether it proved `value` + 1 impossible. False means that it found a better labeling."""
    stop_reason: StopReason
    seconds: float
    solver_seconds: float
    """Without the start-up of processes."""
    time_limit: float
    message: str
    contradiction: str | None = None
    better_value: int | None = None
    labeling: Mapping[Hashable, int] | None = field(default=None, repr=False)
    """The better one."""
    versions: Mapping[str, str] = field(default_factory=dict, repr=False)
    problem: Problem = field(default=PLAIN, repr=False)
    evidence: Evidence | None = None
    """What the refutation rests on: "checked" or "solver". None unless it refutes."""
    check_cut_short: bool = field(default=False, repr=False)
    """Whether there was a proof, but too little time or memory to check it."""
    cpu_seconds: float | None = None
    """Of all its processes, the checker's included. A stored confirmation may lack it."""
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
        data = {each.name: getattr(self, each.name) for each in fields(self)}
        labeling = self.labeling and dict(
            zip(text_names(tuple(self.labeling)), self.labeling.values(), strict=True)
        )
        data |= {"stop_reason": self.stop_reason.value, "versions": dict(self.versions)}
        data |= {"evidence": self.evidence and self.evidence.value}
        data |= {"causes": [cause.value for cause in self.causes]}
        version = SHARING_FORMAT if self.problem.shared else FORMAT
        return (
            {"format": version} | data | {"labeling": labeling, "problem": self.problem.to_json()}
        )

    @classmethod
    def from_json(cls, data: Any) -> Self:
        if not isinstance(data, Mapping) or "format" not in data:
            raise InputError("this is not a cabp confirmation: it has no 'format' key")
        if data["format"] not in (FORMAT, SHARING_FORMAT):
            raise InputError(
                f"confirmation format {data['format']!r} needs a newer version of cabp"
            )
        try:
            word = Evidence.SOLVER if data["refutes"] else None
            earlier = {"evidence": word, "check_cut_short": False, "cpu_seconds": None}
            earlier |= {"claim_seconds": None, "retry": None}
            data = {**earlier, **data, "causes": Cause.stored(data)}
            given = {each.name: data[each.name] for each in fields(cls)}
            for name, kinds in _TYPES.items():
                if type(given[name]) not in kinds:
                    raise TypeError(f"{name} cannot be {given[name]!r}")
            given["stop_reason"] = StopReason(given["stop_reason"])
            given["evidence"] = given["evidence"] and Evidence(given["evidence"])
            given["problem"] = Problem.from_json(given["problem"])
        except KeyError as missing:
            raise InputError(f"the confirmation has no {missing} key") from None
        except (TypeError, ValueError) as error:
            raise InputError(f"the confirmation is malformed: {error}") from None
        return cls(**given)


_NONE = type(None)
_TYPES: dict[str, tuple[type, ...]] = {
    **dict.fromkeys(("instance", "graph_sha256", "backend", "solver", "paradigm"), (str,)),
    **dict.fromkeys(("accepts", "refutes"), (bool, _NONE)),
    **dict.fromkeys(("seconds", "solver_seconds", "time_limit"), (int, float)),
    **dict.fromkeys(("cpu_seconds", "claim_seconds"), (int, float, _NONE)),
    "retry": (str, _NONE),
    "check_cut_short": (bool,),
    "value": (int,),
    "message": (str,),
    "better_value": (int, _NONE),
    "labeling": (dict, _NONE),
    "versions": (dict,),
}
