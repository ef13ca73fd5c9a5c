"""One call in a child process, for a question that a solver's library must answer.

In the caller's own process it could cost a signal: Gurobi takes Ctrl-C for itself while it solves,
and a licence server that does not answer holds up every handler.
"""

import os
import pickle
from collections.abc import Callable
from contextlib import closing
from typing import BinaryIO, TypeVar

from cabp_backends.supervisor.processes.launch import Child
from cabp_core.errors import CabpError

T = TypeVar("T")


def call_in_child(function: Callable[[], T], task: str) -> T:
    """The function and what it returns are pickled. `task` names it in an error."""
    with open(os.devnull, "wb") as errors:  # noqa: PTH123
        child = Child((__name__,), errors, {})
    try:
        with closing(child), child.inbox:
            child.greet(_answer)
            pickle.dump(function, child.inbox)
            child.inbox.flush()
            answer: T | Exception = pickle.load(child.outbox)
    except (OSError, EOFError):
        raise CabpError(f"the process that was {task} died") from None
    if isinstance(answer, Exception):
        raise answer
    return answer


def _answer(inbox: BinaryIO, outbox: BinaryIO) -> None:
    try:
        answer = pickle.load(inbox)()
    except Exception as error:
        answer = error
    pickle.dump(answer, outbox)
    outbox.flush()
