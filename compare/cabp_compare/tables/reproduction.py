"""The agreement with the paper, in one line for each column."""

from collections.abc import Sequence

from cabp_compare.analysis.agreement import Agreement, Pair
from cabp_compare.analysis.comparison import Outcome
from cabp_compare.plan.paper import CORES, VIRTUAL_CORES
from cabp_compare.wording import counted, some, span


def agreement_lines(
    agreements: Sequence[Agreement], cores: int | None, most_named: int | None = None
) -> list[str]:
    """`cores` are those of the largest machine that was used, if that is known."""
    lines = [_line(each, cores, most_named or len(each.pairs)) for each in agreements]
    if sum(bool(each.pairs) for each in agreements) > 1:
        cells = sum(len(each.pairs) for each in agreements)
        reached = cells - sum(len(each.below) for each in agreements)
        lines.append(f"In all, {reached:,} of {cells:,} cells are equal to the paper's or above.")
    return lines


def _line(agreement: Agreement, cores: int | None, most_named: int) -> str:
    subject = f"{agreement.column} against the paper's {agreement.twin}"
    if not agreement.pairs:
        return f"{subject}: no cell to compare, as it ran on none of the paper's graphs."
    return (
        f"{subject}: of {counted(len(agreement.pairs), 'cell')}, {len(agreement.equal)} equal,"
        f" {_differing(agreement.above, 'above', most_named)} and"
        f" {_differing(agreement.below, 'below', most_named)};"
        f" {agreement.proven_here} proven here and {agreement.proven_there} there."
        f"{_other_limits(agreement)}{_other_cores(agreement, cores)}"
    )


def _differing(pairs: Sequence[Pair], side: str, most_named: int) -> str:
    cells = [f"{pair.graph} {_value(pair.ours)} for {_value(pair.theirs)}" for pair in pairs]
    return f"{len(pairs)} {side}" + (f" ({some(cells, most_named)})" if pairs else "")


def _value(outcome: Outcome) -> str:
    return "none" if outcome.value is None else str(outcome.value)


def _other_limits(agreement: Agreement) -> str:
    if not (pairs := agreement.under_other_limits):
        return ""
    ours, theirs = span(p.our_limit for p in pairs), span(p.their_limit for p in pairs)
    where = f" in {counted(len(pairs), 'cell')}" if len(pairs) < len(agreement.pairs) else ""
    return f" Our time limit was {ours} s{where}, not its {theirs} s."


def _other_cores(agreement: Agreement, cores: int | None) -> str:
    threads = {pair.ours.runs[0].settings.threads for pair in agreement.pairs}
    used = {min(count, cores or count) for count in threads}
    if used <= {CORES, VIRTUAL_CORES}:
        return ""
    return f" We used {span(used)} {'core' if used == {1} else 'cores'}, not its {CORES}."
