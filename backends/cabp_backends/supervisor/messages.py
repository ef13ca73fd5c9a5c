"""What a child process tells the supervisor, pickled over its standard output."""

from collections.abc import Mapping
from dataclasses import dataclass

from cabp_core.errors import InputError
from cabp_core.labeling import Labels
from cabp_core.result import Cause, StopReason
from cabp_core.settings import OptionValue
from cabp_proofs.bound import Bound


@dataclass(frozen=True)
class Found:
    labels: Labels
    source: str


@dataclass(frozen=True)
class Ending:
    """How a job ended. No reason means that it did all that it was asked."""

    reason: StopReason | None = None
    message: str = ""
    cause: Cause | None = None

    def in_words(self) -> str:
        if self.reason is None:
            return "the solver finished without proving its answer or reaching a limit"
        if self.reason is StopReason.INTERRUPTED:
            return self.message or "interrupted"
        return self.message or f"stopped at the {self.reason.replace('_', ' ')}"


@dataclass(frozen=True)
class Setup:
    variant: str
    parameters: Mapping[str, OptionValue]
    versions: Mapping[str, str]


@dataclass(frozen=True)
class CasesRefuted:
    share: float


@dataclass(frozen=True)
class Ready:
    """The process has started, and the task begins."""


@dataclass(frozen=True)
class Hangup:
    """The child's pipe has closed. The supervisor makes this message itself."""


Message = Found | Bound | Ending | Setup | CasesRefuted | InputError | Ready | Hangup
