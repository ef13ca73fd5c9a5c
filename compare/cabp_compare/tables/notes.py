"""The sentences under the tables: one for each cause."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from cabp_compare.analysis.comparison import NOT_RUN, Comparison
from cabp_compare.confirming.optima import Confirmer
from cabp_compare.known import by_subject
from cabp_compare.store.confirmation import Confirmation
from cabp_compare.store.stored_run import StoredRun
from cabp_compare.wording import claimed, counted, duration, listed, some
from cabp_core.result import StopReason

_TROUBLES = {
    StopReason.LICENSE_LIMIT: "too large for its licence",
    StopReason.UNAVAILABLE: "could not start",
    StopReason.ERROR: "failed",
}
# More open confirmations than this share a note, and only the page lists them all.
_MOST_OPEN_LISTED = 12


@dataclass(frozen=True)
class Note:
    subject: str
    graphs: Sequence[str]
    advice: str = ""
    details: Sequence[str] = ()
    """The page shows these lines in place of the graphs, if what happened to them differs."""

    def __str__(self) -> str:
        return f"{self.subject}: {some(self.graphs)}" + (f". {self.advice}" if self.advice else "")


def notes(comparison: Comparison, confirmations: Sequence[Confirmation]) -> list[Note]:
    troubles = defaultdict(list)
    for run in comparison.runs:
        if run.stop_reason in _TROUBLES:
            troubles[run.backend, run.stop_reason].append(run)
    undecided = defaultdict(list)
    for line in confirmations:
        cause = line.backend, line.stop_reason
        said = line.stop_reason in NOT_RUN and cause in troubles
        if line.refutes is None and not (line.contradiction or line.retry or said):
            undecided[cause].append(line)
    found = [*map(_trouble, troubles.values()), *map(_unconfirmed, undecided.values())]
    left_open = by_subject(line for line in confirmations if line.retry)
    found += _with_commands([_left_open(lines) for lines in left_open.values()])
    if unchecked := [line for line in confirmations if line.check_cut_short]:
        subject = "proofs that were too large to check within the limits"
        found.append(Note(subject, _names(unchecked), "See --confirm-limit"))
    found += _mixed_variants(comparison)
    if groups := [" = ".join(row.name for row in rows) for rows in comparison.shared_runs()]:
        found.append(Note("equal graphs were solved once", groups))
    return found


def confirmation_tally(comparison: Comparison) -> str | None:
    """How many of the claimed optima each set of paradigms confirms."""
    optima = [row.optimum for row in comparison.rows if row.optimum]
    if not optima:
        return None
    tally = Counter(optimum.paradigms for optimum in optima)
    parts = [
        f"{count:,} confirmed by {listed(paradigms)}" if paradigms else f"{count:,} not confirmed"
        for paradigms, count in sorted(tally.items(), key=lambda entry: -len(entry[0]))
    ]
    if checked := sum(optimum.checked for optimum in optima):
        parts.append(f"a refutation is checked for {checked:,}")
    elif any(tally):
        parts.append("no refutation is checked")
    noun = "optimum" if len(optima) == 1 else "optima"
    distinct = sum(bool(row.optimum) for row in comparison.distinct().rows)
    noun += f" by name, of {counted(distinct, 'distinct graph')}" if distinct < len(optima) else ""
    return f"{len(optima):,} claimed {noun}: {'; '.join(parts)}"


def confirmed_optima(comparison: Comparison) -> list[Note]:
    """The claimed optima, by the solvers that confirm them."""
    alike = defaultdict(list)
    for row in comparison.rows:
        if row.optimum and row.optimum.confirmers:
            alike[row.optimum.confirmers].append(f"{row.name} = {claimed(row.optimum.value)}")
    return [
        Note(f"{len(graphs):,} {_backing(confirmers)}", graphs)
        for confirmers, graphs in sorted(alike.items(), key=lambda entry: -len(entry[1]))
    ]


def _backing(confirmers: Sequence[Confirmer]) -> str:
    phrases = {True: "with a checked refutation by", False: "on the word of"}
    return ", and ".join(
        f"{phrase} {listed(solvers)}"
        for checked, phrase in phrases.items()
        if (solvers := [each.solver for each in confirmers if each.checked == checked])
    )


def _trouble(runs: Sequence[StoredRun]) -> Note:
    first = runs[0]
    subject = f"{first.backend}, {counted(len(runs), 'run')} {_TROUBLES[first.stop_reason]}"
    return _quoting(subject, runs)


def _unconfirmed(lines: Sequence[Confirmation]) -> Note:
    first = lines[0]
    if first.stop_reason is not StopReason.TIME_LIMIT:
        return _quoting(f"{first.backend} could not confirm", lines)
    subject = f"{first.backend} could not confirm within {first.time_limit:g} s"
    return Note(subject, _names(lines), "See --confirm-limit")


def _left_open(lines: Sequence[Confirmation]) -> Note:
    """The note on one graph, whose refutation these back ends did not try, or did not finish."""
    outcomes = defaultdict(list)
    for line in lines:
        if line.claim_seconds is None:
            outcome = f"not confirmed within {line.time_limit:g} s by {{}}"
        else:
            outcome = "accepted by {}" if line.accepts and line.value >= 0 else "left open by {}"
            outcome += f", with no try at a refutation that took us {duration(line.claim_seconds)}"
        outcomes[outcome].append(line.backend)
    phrases = (outcome.format(listed(sorted(set(who)))) for outcome, who in outcomes.items())
    subject = f"{claimed(lines[0].value)} is {', and '.join(phrases)}"
    return Note(subject, _names(lines), f"To try it: {lines[-1].retry}")


def _with_commands(left_open: Sequence[Note]) -> Sequence[Note]:
    if len(left_open) <= _MOST_OPEN_LISTED:
        return left_open
    graphs = [graph for note in left_open for graph in note.graphs]
    advice = f"The page has a command for each; for {graphs[0]}: {left_open[0].advice}"
    return [Note("confirmations that need more time", graphs, advice, [*map(str, left_open)])]


def _quoting(subject: str, lines: Sequence[StoredRun | Confirmation]) -> Note:
    """A note that quotes the solver: on the first graph, if its words differ between them."""
    by_message = defaultdict(list)
    for line in lines:
        by_message[line.message].append(line)
    if len(by_message) == 1:
        return Note(subject, _names(lines), lines[0].message)
    details = [f"{', '.join(_names(own))}: {message}" for message, own in by_message.items()]
    return Note(subject, _names(lines), f"On {lines[0].instance}: {lines[0].message}", details)


def _mixed_variants(comparison: Comparison) -> Iterator[Note]:
    for approach in comparison.approaches:
        if len(variants := comparison.variants_of(approach)) > 1:
            shares = [f"{name} on {counted(len(own), 'graph')}" for name, own in variants.items()]
            rarest = min(variants, key=lambda name: len(variants[name]))
            yield Note(
                f"{approach.name} mixes variants, {listed(shares)}",
                [f"{graph} ({rarest})" for graph in variants[rarest]],
                "Name a variant in --backends to have that one alone",
                [f"{name}: {', '.join(own)}" for name, own in variants.items()],
            )


def _names(lines: Iterable[StoredRun | Confirmation]) -> list[str]:
    return list(dict.fromkeys(line.instance for line in lines))
