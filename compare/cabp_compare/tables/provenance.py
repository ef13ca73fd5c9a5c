"""What someone needs to repeat a comparison: commands, machines, settings and versions."""

from collections import defaultdict
from collections.abc import Sequence

from cabp_compare.analysis.comparison import Comparison
from cabp_compare.store.folder import SweepRecord
from cabp_compare.store.stored_run import VARIANT


def provenance(comparison: Comparison, sweeps: Sequence[SweepRecord]) -> list[tuple[str, str]]:
    """Headings, each with one fact."""
    machines = dict.fromkeys(str(machine) for sweep in sweeps for machine in sweep.machines)
    versions: dict[str, dict[str, None]] = defaultdict(dict)
    for run in comparison.runs:
        for package, version in run.versions.items():
            versions[package][str(version)] = None
    versions.pop(VARIANT, None)
    first_starts: dict[str, str] = {}
    for sweep in sweeps:  # A command has a line for its runs, and one for its confirmations.
        first_starts.setdefault(sweep.command, sweep.started)
    facts = [("command", f"{words} (started {time})") for words, time in first_starts.items()]
    facts += [("machine", machine) for machine in machines]
    facts += [(approach.name, approach.settings) for approach in comparison.approaches]
    facts.append(
        ("versions", ", ".join(f"{name} {' and '.join(seen)}" for name, seen in versions.items()))
    )
    for source in dict.fromkeys(row.published.source for row in comparison.rows if row.published):
        facts.append(("published columns", f"{source}; other machines, and not rerun here"))
    return facts
