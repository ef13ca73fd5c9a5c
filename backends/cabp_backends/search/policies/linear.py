"""Upwards, however long each k takes. On one lane, the paper's Algorithm 1."""

from cabp_backends.search.driver import Probe, State


def linear(state: State) -> Probe | None:
    return next((Probe(k) for k in state.undecided if not state.is_running(k)), None)
