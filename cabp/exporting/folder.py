"""The files of an export, and the text that tells a reader what to do with them."""

import json
import re
import shlex
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from textwrap import wrap
from typing import Any

from cabp.exporting.arguments import argument_in_words, witness_by_name
from cabp.exporting.formulas import Subject
from cabp_core.errors import InputError
from cabp_core.graph import Instance
from cabp_core.output import make_folder, replacing, write_text
from cabp_core.problem import AnyOf, Apart, Problem
from cabp_core.settings import Host
from cabp_core.span import fewest_labels
from cabp_core.verification import results_by_problem, verify_labeling
from cabp_instances.formats.label_table import write_label_table
from cabp_models.cnf.dimacs import write_dimacs
from cabp_proofs.bound import Bound
from cabp_proofs.certificate import INDEX
from cabp_proofs.check import derive, in_certificate_order, read_index, refutation_of
from cabp_proofs.cubes import Cover
from cabp_proofs.questions import Question
from cabp_proofs.refutation import Refutation
from cabp_proofs.span import BELOW, span_in

README, GRAPH, LABELING, WITNESS = "README.txt", "graph.json", "labeling.csv", "witness.json"
_TITLE = "An export of cabp verify"
_TEXTS = README, GRAPH, LABELING, WITNESS
_FORMULA = re.compile(r"(refutation|cover|cube-\d+)\.(cnf|drat)")
_WIDTH = 96


@dataclass(frozen=True)
class _Claim:
    """What a certificate says. Only its labeling has been checked."""

    words: str
    labeling: Mapping[Hashable, int] | None
    subject: Subject
    """What the bound is about."""
    upper_bound: int
    source: str
    witness: Any
    folder: Path


def export_certificate(
    instance: Instance,
    folder: Path,
    asked: Problem | None,
    to: Path,
    notify: Callable[[str], object],
) -> None:
    """No proof is checked here, so another checker can overrule ours."""
    if (claim := _claim_in(instance, folder, asked)) is None:
        notify("there is nothing to export: with fewer labels there is no room for the distance")
        return
    subject, source, witness = claim.subject, claim.source, claim.witness
    derived = None if witness is None else derive(subject.model, source, witness)
    _make_room(to)
    write_text(to / README, _TITLE + "\n")  # An export that is interrupted can be made again.
    text = [_TITLE, claim.words, "\n".join(subject.statement()), *_write_graph(claim, to)]
    if isinstance(derived, Question | Cover):
        text += _write_formulas(claim, derived, to)
    else:
        if isinstance(derived, Bound):
            names = witness_by_name(derived, subject.instance.vertex_names)
            write_text(to / WITNESS, json.dumps(names) + "\n")
            text += [f"The argument ({source}). Its witness is in {WITNESS}, by vertex name."]
            text += argument_in_words(derived, subject.model)
            lack = f"the bound is a counting argument, which {to / README} spells out"
        else:
            text += ["The bound is a solver's word. There is no evidence for it here."]
            lack = f"the bound is a solver's word, and {to} holds no evidence for it"
        text += ["This writes a formula that is unsatisfiable if the bound holds:"]
        text += [f"    {_command(claim, Path(GRAPH))}"]
        notify(
            f"there is no formula to export: {lack}. For one, run: {_command(claim, to / GRAPH)}"
        )
    write_text(to / README, "\n\n".join(map(_filled, text)) + "\n")


def _claim_in(instance: Instance, folder: Path, asked: Problem | None) -> _Claim | None:
    """None for a span whose lower bound needs no argument."""
    span = span_in(path.read_bytes()) if (path := folder / INDEX).is_file() else None
    if span:
        [own] = results_by_problem(instance, [span.result], None)
        if span.lower_bound <= fewest_labels(instance.graph.n, span.distance, own):
            return None
        folder, asked = folder / BELOW, span.problem_with(instance, span.lower_bound - 1)
    index, result = read_index(folder / INDEX)
    [problem] = results_by_problem(instance, [result], asked)
    subject = Subject(in_certificate_order(instance, index), problem)
    words, labeling = f"The claim is that {_excluded(result.upper_bound)}.", None
    if span:
        words += f" So the distance {span.distance} needs {span.lower_bound} labels or more."
    if given := (span or result).labeling:
        checked = verify_labeling(instance, given, own if span else problem)
        words += f" {LABELING} has a labeling of value {checked.value} on {checked.problem}."
        labeling = checked.labeling
    bound = result.upper_bound, result.bound_source, index["witness"]
    return _Claim(words, labeling, subject, *bound, folder)


def _excluded(bound: int) -> str:
    return "there is no labeling at all" if bound < 0 else f"no labeling has a value above {bound}"


def _make_room(to: Path) -> None:
    """An earlier export is replaced whole. Anyone else's file of one of our names is kept."""
    make_folder(to)
    texts = [to / name for name in _TEXTS if (to / name).exists()]
    if texts and not (
        (to / README).is_file() and (to / README).read_bytes().startswith(_TITLE.encode())
    ):
        raise InputError(f"cannot export to {to}: it would replace {texts[0]}; name another folder")
    if texts:
        for path in [*texts, *(each for each in to.iterdir() if _FORMULA.fullmatch(each.name))]:
            path.unlink()


def _write_graph(claim: _Claim, to: Path) -> list[str]:
    subject = claim.subject
    names, model = subject.instance.vertex_names, subject.model
    edges: list[dict[str, object]] = [
        {"source": names[u], "target": names[v]} for u, v in model.own_graph.edges.tolist()
    ]
    if weighted := subject.problem.weighted:
        for edge, weight in zip(edges, model.weights.tolist(), strict=True):
            edge["weight" if weighted is True else weighted] = weight
    graph = {"directed": False, "nodes": [{"id": name} for name in names], "edges": edges}
    write_text(to / GRAPH, json.dumps(graph) + "\n")
    if claim.labeling:
        write_label_table(to / LABELING, claim.labeling)
    return [f"{GRAPH} has the graph, as node-link JSON."]


def _write_formulas(claim: _Claim, derived: Question | Cover, to: Path) -> list[str]:
    subject = claim.subject
    comments = [*subject.statement(), *subject.formula(claim.source, claim.witness)]
    if isinstance(derived, Question):
        meaning = f"If refutation.cnf is unsatisfiable, {_excluded(derived.bound)}."
        refutation = refutation_of(subject.model, derived, claim.folder)
        _write_refutation(refutation, to / "refutation", [meaning, *comments])
        with_checker, with_solver = (
            "drat-trim refutation.cnf refutation.drat",
            "cadical refutation.cnf",
        )
    else:
        count, system = len(derived.cubes), derived.system
        meaning = (
            f"If cover.cnf and cube-1.cnf to cube-{count}.cnf are unsatisfiable,"
            f" {_excluded(derived.bound.value)}."
        )
        for part in derived.parts(claim.folder):
            units = " ".join(str(system.switch(j)) for j in part.cube) or "none"
            own = f"This is {part.name}. It assumes these literals: {units}."
            _write_refutation(
                part.refutation(), to / f"cube-{part.number}", [meaning, own, *comments]
            )
        own = "This is the cover. Each clause denies the assumptions of one cube."
        _write_refutation(derived.refutation(), to / "cover", [meaning, own, *comments])
        loop = "for f in cover.cnf cube-*.cnf; do {}; done".format
        with_checker, with_solver = loop('drat-trim "$f" "${f%.cnf}.drat"'), loop('cadical -q "$f"')
    return [
        f"{meaning} A formula's comments give its symmetry, and what its variables mean.",
        'To check our proof, run drat-trim, which must print "s VERIFIED" for each formula:',
        f"    {with_checker}",
        'To do without our proof, run any SAT solver. It must print "s UNSATISFIABLE" for each,'
        " and may take far longer:",
        f"    {with_solver}",
    ]


def _write_refutation(refutation: Refutation, stem: Path, comments: Iterable[str]) -> None:
    with replacing(stem.with_suffix(".cnf")) as draft, draft.open("w", newline="") as file:
        write_dimacs(refutation.formula, file, map(_filled, comments))
    with replacing(stem.with_suffix(".drat")) as draft, draft.open("w", newline="") as file:
        file.writelines(refutation.read_proof().lines())


def _command(claim: _Claim, graph: Path) -> str:
    """What writes the exact formula for one more than the bound."""
    problem, k = claim.subject.problem, claim.upper_bound + 1
    if problem.constraints.of(AnyOf):  # It has no flag.
        index = f"json.load(open({str((claim.folder / INDEX).absolute())!r}))"
        program = (
            f"import cabp, json; problem = cabp.Result.from_json({index}).problem;"
            f" cabp.export({str(graph)!r}, 'formula.cnf', {k}, **problem.keywords)"
        )
        return shlex.join(["python", "-c", program])
    words = ["cabp", "export", str(graph), "-k", str(k), "-o", "formula.cnf"]
    words += ["--host", "line"] if problem.host is Host.LINE else []
    words += ["--labels", str(problem.labels)] if problem.labels else []
    words += ["--no-hole" if problem.no_hole else "--shared"] if problem.shared else []
    if weighted := problem.weighted:
        words.append("--weighted" if weighted is True else f"--weighted={weighted}")
    words += [f"--allow={name}={labels}" for name, labels in problem.allowed]
    for apart in problem.constraints.of(Apart):
        most = "" if apart.at_most is None else apart.at_most
        words.append(f"--apart={apart.first},{apart.second}={apart.at_least}..{most}")
    return shlex.join(words)


def _filled(paragraph: str) -> str:
    """A command, which is indented, stays on one line, and so does a word."""
    if paragraph.startswith(" "):
        return paragraph
    lines = paragraph.splitlines()
    whole_words = partial(wrap, width=_WIDTH, break_long_words=False, break_on_hyphens=False)
    return "\n".join(piece for line in lines for piece in whole_words(line))
