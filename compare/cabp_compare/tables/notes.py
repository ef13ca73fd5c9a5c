"""The sentences under the tables."""

from collections import Counter, defaultdict
from collections.abc import Sequence

from cabp_compare.analysis.comparison import Comparison
from cabp_compare.confirming.confirmation import Confirmation
from cabp_compare.running.task import TRIED_AGAIN
from cabp_compare.wording import counted, listed
from cabp_core.result import Result, StopReason

_MOST_NAMES = 40


def notes(comparison: Comparison, confirmations: Sequence[Confirmation]) -> list[str]:
    sentences = [_equal_graphs(comparison), agreement(comparison)]
    troubles = advice(comparison)
    return [*troubles, *_unconfirmed(confirmations, troubles), *filter(None, sentences)]


def advice(comparison: Comparison) -> list[str]:
    """For each back end that was missing, limited or failing, what its solver says."""
    troubles = defaultdict(list)
    for run in comparison.runs:
        if run.stop_reason in TRIED_AGAIN - {StopReason.INTERRUPTED}:
            troubles[run.backend, run.stop_reason].append(run)
    lines = []
    for (backend, reason), runs in troubles.items():
        subject = f"{backend}, {counted(len(runs), 'run')}"
        if reason is StopReason.LICENSE_LIMIT and len({run.message for run in runs}) > 1:
            lines += _sizes_needed(subject, runs)
        else:
            first = f" (first on {runs[0].instance})" if reason is StopReason.ERROR else ""
            lines.append(f"{subject}{first}: {runs[0].message}")
    return lines


def agreement(comparison: Comparison) -> str | None:
    """How many of the claimed optima each set of paradigms confirms."""
    tally = Counter(row.optimum.paradigms for row in comparison.rows if row.optimum)
    if not tally:
        return None
    parts = [
        f"{count:,} confirmed by {listed(paradigms)}" if paradigms else f"{count:,} not confirmed"
        for paradigms, count in sorted(tally.items(), key=lambda entry: -len(entry[0]))
    ]
    optima = "optimum" if tally.total() == 1 else "optima"
    return f"{tally.total():,} claimed {optima}: {'; '.join(parts)}"


def _sizes_needed(subject: str, runs: Sequence[Result]) -> list[str]:
    """A message reads "SIZE is too much: REMEDY". A remedy that all share is given once."""
    remedies = {run.message.partition(": ")[2] for run in runs}
    remedy = remedies.pop() if len(remedies) == 1 else ""
    graphs: dict[str, dict[str, None]] = defaultdict(dict)
    for run in runs:
        graphs[run.message.removesuffix(f": {remedy}")][run.instance] = None
    sizes = [f"  {_some(list(names))}: {size}" for size, names in graphs.items()]
    return [f"{subject} too large for its licence{f': {remedy}' if remedy else ''}", *sizes]


def _unconfirmed(confirmations: Sequence[Confirmation], said: Sequence[str]) -> list[str]:
    undecided = defaultdict(list)
    for line in confirmations:
        if line.refutes is None and not line.contradiction:
            undecided[line.backend, line.stop_reason].append(line)
    sentences = []
    for (backend, reason), lines in undecided.items():
        why = {
            StopReason.TIME_LIMIT: f"out of time after {lines[0].time_limit:g} s"
            " (see --confirm-limit)",
            StopReason.LICENSE_LIMIT: "too large for its licence",
        }.get(reason, lines[0].message)
        why = "see above" if any(why in earlier for earlier in said) else why
        names = _some([line.instance for line in lines])
        sentences.append(f"{backend} could not confirm {names}: {why}")
    return sentences


def _equal_graphs(comparison: Comparison) -> str | None:
    groups = [" = ".join(row.name for row in rows) for rows in comparison.shared_runs()]
    return f"equal graphs were solved once: {_some(groups)}" if groups else None


def _some(names: Sequence[str]) -> str:
    more = len(names) - _MOST_NAMES
    return ", ".join(names[:_MOST_NAMES]) + (f" and {more:,} more" if more > 0 else "")
