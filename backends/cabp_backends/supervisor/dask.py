"""Reaching a Dask cluster, for the runs of a comparison and for the cubes of one refutation."""

from collections.abc import Callable
from functools import partial
from importlib import metadata
from importlib.util import find_spec
from typing import Any

from cabp_core.errors import InputError

_CONNECT_SECONDS = 10
ANSWER_SECONDS = 10.0
"""How long a scheduler or a worker has to answer a question."""


def connect(address: str, patience: float = _CONNECT_SECONDS, *, any_worker: bool = True) -> Any:
    """A client, for the caller to close. The scheduler unpickles our tasks, so it needs cabp too.

    So does every worker, if a task may go to `any_worker`. If not, the caller checks its own.
    """
    if find_spec("distributed") is None:
        raise InputError(
            "--scheduler needs Dask: pip install 'dask[distributed]' (or cabp's [cluster] extra)"
        )
    import distributed

    try:
        client: Any = distributed.Client(  # type: ignore[no-untyped-call]
            address, timeout=min(_CONNECT_SECONDS, max(patience, 1)), set_as_default=False
        )
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach a Dask scheduler at {address}: {error}") from None
    for worker in [None, *(client.nthreads() if any_worker else [])]:
        if fault := version_fault(client, worker):
            client.close()
            who = f"worker {worker}" if worker else f"scheduler {address}"
            raise InputError(
                f"the Dask {who} {fault}: install cabp {metadata.version('cabp')} on the scheduler"
                " and on every worker, and start them again"
            )
    return client


def ask(
    client: Any, worker: str | None, question: Callable[..., object], *arguments: object
) -> object:
    """What the function returns on that worker (None is the scheduler), or else the exception."""
    run = partial(client.run, workers=[worker]) if worker else client.run_on_scheduler
    try:
        answer = client.sync(run, question, *arguments, callback_timeout=ANSWER_SECONDS)
        return answer[worker] if worker else answer
    except Exception as error:
        return error


def version_fault(client: Any, worker: str | None) -> str | None:
    """What is wrong with its cabp. One that is busy or just gone has shown no fault."""
    ours = metadata.version("cabp")
    match ask(client, worker, metadata.version, "cabp"):
        case str(theirs):
            return None if theirs == ours else f"has cabp {theirs}, not {ours}"
        case OSError():
            return None
        case _:
            return "does not have cabp"
