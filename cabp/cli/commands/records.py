"""`cabp records`: our best results on the benchmarks, beside the published ones."""

import argparse
import json
from collections import Counter
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cabp.cli.common import ExitCode, notice
from cabp_core.errors import InputError, unknown_name
from cabp_core.settings import Host

if TYPE_CHECKING:
    from cabp_instances.published import Published
    from cabp_instances.records import Record

_BACKING = {
    "checked": "checked",
    "rebuilt": "rebuilt on demand",
    "theorem": "a cited theorem",
    "solver": "a solver's word",
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("names", nargs="*", metavar="NAME", help="only these graphs or datasets")
    add(
        "--host",
        choices=[*(host.value for host in Host), "both"],
        help="default cycle; the table of all records shows both",
    )
    add("--json", action="store_true", help="a line each, with the labels and the commands")
    add("--verify", action="store_true", help="re-evaluate each labeling on its graph")
    add(
        "--certificate",
        type=Path,
        metavar="DIR",
        help="write the record's certificate for `cabp verify`; of several, each to DIR/NAME",
    )


def run(args: argparse.Namespace) -> int:
    everything = not (args.names or args.json or args.certificate)
    records = _selected(args.names, args.host or ("both" if everything else Host.CYCLE))
    if args.certificate:
        _write_certificates(records, args.certificate)
    if args.verify:
        return _verify(records)
    if args.json:
        print(*(json.dumps(_as_json(record)) for record in records), sep="\n")
        return ExitCode.DONE
    tables = (_table([each for each in records if each.host is host]) for host in Host)
    print(*filter(None, tables), sep="\n\n")
    return ExitCode.DONE


def _selected(names: list[str], host: str) -> list["Record"]:
    from cabp_instances.catalogue import DATASETS, entries, instance_names
    from cabp_instances.records import read_records

    wanted: set[str] = set()
    for name in names or ["both"]:
        if name not in DATASETS and name not in entries():
            raise unknown_name("benchmark graph or dataset", name, [*DATASETS, *entries()])
        wanted.update(instance_names(name) if name in DATASETS else [name])
    found = [each for each in read_records() if each.name in wanted and host in (each.host, "both")]
    if not found:
        where = "" if host == "both" else f" on a {host}"
        raise InputError(f"we have no record{where} for {', '.join(names) or 'any graph'}")
    return found


def _published(record: "Record") -> "Published | None":
    from cabp_instances.published import published_for

    return published_for(record.graph_sha256, record.name, record.host)


def _as_json(record: "Record") -> dict[str, Any]:
    theirs = _published(record)
    return asdict(record) | {
        "instance": record.name,
        "status": "optimal" if record.value == record.upper_bound else "feasible",
        "published": theirs and theirs.best_value,
        "published_proven": theirs and theirs.proven,
        "published_second_hand": theirs and theirs.second_hand,
        "theorem": theirs and theirs.theorem,
    }


def _table(records: list["Record"]) -> str:
    """Of one host."""
    if not records:
        return ""
    title = "graph" if records[0].host is Host.CYCLE else "graph, on a line"
    lines = [
        f"{title:20} {'published':>10} {'theorem':>7} {'value':>6} {'bound':>6}"
        f"  {'bound is':17}  bound from"
    ]
    leads, marks = [], set()
    for record in records:
        published, theorem = " ", ""
        if theirs := _published(record):
            mark = "*" if theirs.proven else "?" if theirs.second_hand else " "
            published, theorem = f"{theirs.best_value}{mark}", str(theirs.theorem or "")
            leads.append(record.value - theirs.best_value)
            marks.add(mark)
        lines.append(
            f"{record.name:20} {published:>10} {theorem:>7}"
            f" {record.value:5}{'*' if record.value == record.upper_bound else ' '}"
            f" {record.upper_bound:6}  {_BACKING[record.evidence]:17}  {record.bound_source}"
        )
    if "?" in marks:
        lines.append("?: a second-hand value")
    optima = Counter(each.evidence.value for each in records if each.value == each.upper_bound)
    backing = ", ".join(
        f"{optima[kind]} {words}" for kind, words in _BACKING.items() if optima[kind]
    )
    lines.append(
        f"of {len(records)}: {sum(lead > 0 for lead in leads)} above the best published value,"
        f" {leads.count(0)} equal to it, {optima.total()} proven optimal (*)"
        + (f": {backing}" if backing else "")
    )
    return "\n".join(lines)


def _write_certificates(records: list["Record"], folder: Path) -> None:
    from cabp_compare.certificates.of_records import write_record_certificate
    from cabp_instances.locate import load_named
    from cabp_instances.records import read_witness

    two_hosts = len({record.host for record in records}) > 1
    for record in records:
        name = f"{record.name}-line" if two_hosts and record.host is Host.LINE else record.name
        target = folder / name if len(records) > 1 else folder
        instance, witness = load_named(record.name, notice), read_witness(record)
        write_record_certificate(target, instance, record, witness, notice)
        caveat = "" if witness else "; it holds no proof, as the bound is a solver's word"
        notice(f"wrote {target}, for `cabp verify {record.name} {target}`{caveat}")


def _verify(records: list["Record"]) -> int:
    from cabp_instances.locate import load_named
    from cabp_instances.originals import OriginalUnavailableError

    absent = []
    for record in records:
        try:
            record.verify(load_named(record.name, notice))
        except OriginalUnavailableError as error:
            absent.append(error)
    if absent:
        notice(f"{len(absent)} not checked, for want of their graphs: {absent[0]}")
    checked = len(records) - len(absent)
    print(f"{checked} of {len(records)} labelings have their stated value; bounds are not checked")
    return ExitCode.DONE if checked else ExitCode.BAD_INPUT
