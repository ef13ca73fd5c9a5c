"""What the adapters share: the rules for native options, and how a limit ends a job."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta
from typing import ClassVar

from cabp_backends.backend import Backend
from cabp_backends.job import Job, OutOfTime, SolverStopped
from cabp_core.errors import InputError
from cabp_core.result import StopReason
from cabp_core.settings import OptionValue, Settings

# A solver that stops with less than this share of its time unused has met its time limit:
# some give up early, when the next step would not finish.
_UNUSED_SHARE_AT_TIME_LIMIT = 0.25

# MiniZinc holds its limit as 32-bit milliseconds. The supervisor keeps the real deadline.
_LONGEST_LIMIT = timedelta(days=24)


class SoundOptions(Backend):
    """A back end that refuses the native options under which its proofs could be false."""

    unsound_options: ClassVar[str]
    """A regular expression, sought in an option's name without its case and underscores."""

    @classmethod
    def is_unsound(cls, option: str) -> bool:
        return bool(re.search(cls.unsound_options, option.lower().replace("_", "")))

    def check_settings(self, settings: Settings) -> None:
        super().check_settings(settings)
        for name in settings.options:
            if self.is_unsound(name):
                raise InputError(
                    f"{self.name} does not allow the option {name}:"
                    " with it, the solver's answer would not be a proof"
                )


class OptionLimit(SolverStopped):
    """The solver met a limit, on nodes or solutions say, that a native option set."""

    reason = StopReason.ITERATION_LIMIT

    def __init__(self, solver: str, which: str = "a limit") -> None:
        super().__init__(f"{solver} stopped at {which} set by its options")


def time_left(job: Job) -> timedelta | None:
    """The time limit for a library that takes a `timedelta`, or None if it is too far off."""
    seconds = job.seconds_left()
    return timedelta(seconds=seconds) if seconds < _LONGEST_LIMIT.total_seconds() else None


def unnamed_limit(solver: str, job: Job, *, configured: bool = False) -> SolverStopped:
    """The ending of a solver that reports a limit without saying which.

    `configured` is whether it took any parameter from its own files.
    """
    early = job.seconds_left() > _UNUSED_SHARE_AT_TIME_LIMIT * job.settings.time_limit
    return OptionLimit(solver) if early and (configured or job.settings.options) else OutOfTime()


def bad_option(solver: str, name: str, value: OptionValue, why: object = None) -> InputError:
    why = why or "no such option, or not one of its values"
    return InputError(f"{solver} does not accept {name}={value}: {first_line(why)}")


@contextmanager
def setting_option(
    solver: str, name: str, value: OptionValue, *refusals: type[Exception]
) -> Iterator[None]:
    """Turn the exceptions by which a library refuses an option into bad input."""
    try:
        yield
    except refusals as error:
        raise bad_option(solver, name, value, error) from None


def first_line(complaint: object) -> str:
    return str(complaint).strip().partition("\n")[0]
