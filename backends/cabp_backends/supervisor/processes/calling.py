"""One call in a child process, to compile or to ask a solver's library a question.

In the caller's own process a question could cost a signal: Gurobi takes Ctrl-C for itself while it
solves, and a licence server that does not answer holds up every handler.
"""

import pickle
from collections.abc import Callable
from contextlib import closing, suppress
from typing import Any, BinaryIO, TypeVar

from cabp_backends.supervisor.processes.launch import Child
from cabp_core.errors import CabpError, InputError

T = TypeVar("T")


def call_in_child(function: Callable[[], T], task: str) -> T:
    """The function and what it returns are pickled. `task` names it in an error."""
    answer: T = answer_of(start_call(function), task)
    return answer


def start_call(function: Callable[[], object], preloads: tuple[str, ...] = ()) -> Child:
    child = Child((__name__, *preloads))
    with suppress(OSError), child.inbox:  # `answer_of` tells of a child that has died.
        child.greet(_answer)
        pickle.dump(function, child.inbox)
    return child


def answer_of(child: Child, task: str) -> Any:
    with closing(child):
        try:
            answer = pickle.load(child.outbox)
        except EOFError:
            raise CabpError(f"the process that was {task} died") from None
    if isinstance(answer, CabpError):
        raise answer
    if isinstance(answer, Exception):
        raise CabpError(f"{task} failed: {answer}")
    return answer


def _answer(inbox: BinaryIO, outbox: BinaryIO) -> None:
    try:
        answer = pickle.load(inbox)()
    except InputError as error:
        answer = InputError(str(error))
    except Exception as error:  # A library's own exception may not survive pickling.
        answer = Exception(f"{type(error).__name__}: {error}")
    with outbox:
        pickle.dump(answer, outbox)
