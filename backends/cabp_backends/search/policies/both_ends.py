"""For a prover beside a good finder, whose probes resume: short turns at each end of the gap."""

from cabp_backends.search.driver import Probe, State


def both_ends(state: State) -> Probe:
    lowest, highest = state.undecided[0], state.undecided[-1]
    # The far end of a wide gap is rarely refuted first.
    shares = {lowest: len(state.undecided) ** -3, highest: 1.0}
    return Probe(min(shares, key=lambda k: (1 + sum(state.stalls[k])) / shares[k]))
