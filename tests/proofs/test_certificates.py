"""Certificates verify, and any change to what they claim is refused."""

import gzip
import json
import random
import shutil
from functools import partial
from pathlib import Path

import dratify
import networkx as nx
import numpy as np
import pytest

import cabp
import support
from cabp.cli.main import main
from cabp_backends.solve import solve
from cabp_core.errors import InputError, VerificationError
from cabp_core.graph import Instance
from cabp_core.problem import Problem
from cabp_core.result import Result
from cabp_core.settings import Settings
from cabp_instances.locate import load_instance
from cabp_models.cnf.formula import Formula
from cabp_proofs import drat
from cabp_proofs.certificate import INDEX, PROOF, problem_digest
from cabp_proofs.check import check_certificate
from cabp_proofs.drat import Proof
from cabp_proofs.limits import PROOF_LIMIT_VARIABLE
from cabp_proofs.refutation import Refutation

SAMPLES = sorted(Path(__file__).parent.glob("certificates_format_*/*"))
MESH = "3dmesh_3_3_3"  # its optimum, 9, is below every counting bound


def certified(instance, folder, backend="auto", time_limit=120):
    solve(instance, backend, Settings(time_limit=time_limit), certificate=folder)
    return check_certificate(instance, folder)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("original")
    verdict = certified(load_instance(MESH), folder, "sat:window")
    assert (verdict.value, verdict.upper_bound, verdict.evidence) == (9, 9, "checked")
    assert (folder / PROOF).exists()
    return folder


@pytest.fixture
def copy(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def edit(folder, **changes):
    index = json.loads((folder / INDEX).read_text())
    changed = {key: change(index[key]) for key, change in changes.items()}
    (folder / INDEX).write_text(json.dumps(index | changed))


def refusal(folder, capsys, graph=MESH):
    assert main(["verify", graph, str(folder)]) == 1
    return capsys.readouterr().err


def test_a_changed_label_is_refused(copy, capsys):
    edit(copy, labeling=lambda labels: labels | {"1": labels["2"]})
    assert "share the label" in refusal(copy, capsys)


def test_a_raised_value_is_refused(copy, capsys):
    edit(copy, value=lambda _: 10, upper_bound=lambda _: 10)
    assert "its labeling has 9" in refusal(copy, capsys)


def test_a_bound_lowered_below_the_value_is_refused(copy, capsys):
    edit(copy, upper_bound=lambda _: 8)
    assert "above its upper bound" in refusal(copy, capsys)


@pytest.mark.parametrize("with_its_witness", [False, True])
def test_a_lowered_bound_is_refused_beside_a_poor_labeling(copy, capsys, with_its_witness):
    edit(
        copy,
        labeling=lambda labels: {name: int(name) for name in labels},
        value=lambda _: 1,
        upper_bound=lambda _: 8,
        status=lambda _: "feasible",
        stop_reason=lambda _: "time_limit",
        witness=lambda witness: witness | {"k": 9} if with_its_witness else witness,
    )
    assert "the upper bound 8 is not proven" in refusal(copy, capsys)


@pytest.mark.parametrize("how", ["compressed", "mid-step", "between-steps", "missing"])
def test_a_cut_proof_is_refused(copy, capsys, how):
    packed = (copy / PROOF).read_bytes()
    steps = gzip.decompress(packed)
    end = steps.index(0, len(steps) // 3)
    cut = {
        "compressed": packed[: len(packed) // 2],
        "mid-step": gzip.compress(steps[:end]),
        "between-steps": gzip.compress(steps[: end + 1]),
    }
    (copy / PROOF).write_bytes(cut[how]) if how in cut else (copy / PROOF).unlink()
    assert "proof" in refusal(copy, capsys)


def test_another_graph_is_refused(copy, capsys):
    assert "another graph" in refusal(copy, capsys, "cbt_27")


@pytest.mark.parametrize("witness", [{}, [], {"k": "ten"}, 7])
def test_a_malformed_witness_is_refused(copy, capsys, witness):
    edit(copy, witness=lambda _: witness)
    assert "not proven" in refusal(copy, capsys)


def test_a_folder_without_a_certificate_is_bad_input(tmp_path):
    with pytest.raises(InputError, match="no certificate"):
        check_certificate(load_instance(MESH), tmp_path)


def test_the_order_of_the_vertices_in_a_file_does_not_matter(original):
    mesh = load_instance(MESH)
    number = [(5 * v + 1) % 27 for v in range(27)]
    names = tuple(name for _, name in sorted(zip(number, mesh.vertices, strict=True)))
    reordered = Instance("reordered", mesh.graph.renumbered(number), names)
    assert check_certificate(reordered, original).evidence == "checked"


@pytest.mark.parametrize(
    ("backend", "evidence"), [("sat", "checked"), ("sat:hall", "checked"), ("cpsat", "solver")]
)
def test_a_named_back_end_certifies_what_it_can(backend, evidence, tmp_path):
    graph = support.AWKWARD_GRAPHS["petersen"]
    verdict = certified(support.instance_of(graph), tmp_path, backend)
    assert verdict.value == verdict.upper_bound == support.brute_force_optimum(graph)
    assert verdict.evidence == evidence


def test_a_hypercube_is_checked_and_names_its_theorem(tmp_path, capsys):
    certified(load_instance("hypercube_5_32"), tmp_path)
    assert main(["verify", "hypercube_5_32", str(tmp_path), "--require-checked"]) == 0
    assert "Harper" in capsys.readouterr().out


def test_a_certificate_that_cites_the_hypercube_theorem_still_opens(tmp_path):
    cube = load_instance("hypercube_5_32")
    certified(cube, tmp_path)
    edit(tmp_path, bound_source=lambda _: "theorem:hypercube", witness=lambda _: {})
    assert check_certificate(cube, tmp_path).evidence == "theorem"
    assert main(["verify", "hypercube_5_32", str(tmp_path), "--require-checked"]) == 1


FORGED = "checked; so it is optimal"


@pytest.mark.parametrize("witness", [None, {"k": FORGED}, {FORGED: 1}])
@pytest.mark.parametrize("source", [FORGED, "sat:window"])
@pytest.mark.parametrize("flags", [[], ["--require-checked"]])
def test_the_verdict_quotes_nothing_from_the_file(copy, capsys, witness, source, flags):
    texts = dict.fromkeys(["instance", "backend", "message"], lambda _: FORGED)
    edit(copy, bound_source=lambda _: source, witness=lambda _: witness, **texts)
    assert main(["verify", MESH, str(copy), *flags]) == (witness is not None or bool(flags))
    printed = "".join(capsys.readouterr())
    assert "checked" not in printed
    assert "optimal" not in printed


def test_only_a_certificate_meets_require_checked(original, capsys):
    assert main(["verify", MESH, str(original), "--require-checked"]) == 0
    assert main(["verify", MESH, str(original / INDEX), "--require-checked"]) == 1
    assert "only a certificate folder" in capsys.readouterr().err
    assert cabp.verify(MESH, original, require_checked=True).upper_bound == 9
    with pytest.raises(VerificationError, match="no upper bound is confirmed"):
        cabp.verify(MESH, original / INDEX, require_checked=True)


def test_auto_goes_on_until_its_bound_has_evidence(tmp_path):
    verdict = certified(load_instance(MESH), tmp_path)
    assert (verdict.value, verdict.upper_bound, verdict.evidence) == (9, 9, "checked")


def test_a_scheduler_is_refused_for_a_named_back_end(capsys):
    assert main(["solve", MESH, "--backend", "sat", "--scheduler", "tcp://127.0.0.1:1"]) == 2
    assert "use auto" in capsys.readouterr().err


@pytest.fixture(scope="module")
def on_a_line(tmp_path_factory):
    """Its optimum is 2 only because of the fixed label."""
    folder = tmp_path_factory.mktemp("line")
    path = support.instance_of(nx.path_graph(9))
    problem = Problem.stated(path, host="line", fix={2: 5, 3: 7})
    solve(path, "sat:hall", Settings(), problem=problem, certificate=folder)
    verdict = check_certificate(path, folder)
    assert (verdict.value, verdict.upper_bound, verdict.evidence) == (2, 2, "checked")
    assert json.loads((folder / INDEX).read_text())["certificate_format"] == 2
    return path, folder


@pytest.mark.parametrize("with_its_digest", [False, True])
@pytest.mark.parametrize("stated", [{"host": "line", "fix": {2: 5}}, {"host": "line"}])
def test_an_edited_problem_is_refused(on_a_line, tmp_path, stated, with_its_digest):
    path, folder = on_a_line[0], shutil.copytree(on_a_line[1], tmp_path / "copy")
    edit(folder, problem=lambda _: Problem.stated(path, **stated).to_json())
    if with_its_digest:
        result = Result.from_json(json.loads((folder / INDEX).read_text()))
        edit(folder, problem_sha256=lambda _: problem_digest(result))
    with pytest.raises(VerificationError, match="not proven" if with_its_digest else "edited"):
        check_certificate(path, folder)


def test_an_argument_for_the_cycle_is_refused_on_a_line(on_a_line, tmp_path):
    path, folder = on_a_line[0], shutil.copytree(on_a_line[1], tmp_path / "copy")
    edit(folder, bound_source=lambda _: "clique", witness=lambda _: {"vertices": [0, 1]})
    with pytest.raises(VerificationError, match="does not hold for this problem"):
        check_certificate(path, folder)


def test_passing_the_size_limit_costs_the_proof_and_not_the_result(tmp_path, monkeypatch):
    monkeypatch.setenv(PROOF_LIMIT_VARIABLE, "0")
    verdict = certified(load_instance(MESH), tmp_path, "sat:hall")
    assert (verdict.value, verdict.upper_bound, verdict.evidence) == (9, 9, "solver")


def test_binary_drat_is_read_as_its_specification_says():
    binary = b"d" + bytes([0x7F, 0x83, 0x80, 0x01, 0]) + b"a" + bytes([0x82, 0x02, 0]) + b"a\0"
    assert "".join(Proof.from_binary(binary, 9000).lines()) == "d -63 -8193 0\n129 0\n0\n"


def test_deleting_a_reason_does_not_refute_a_satisfiable_formula():
    """Why RAT steps are off: with them, dratify 0.1.10 accepts this proof."""
    cnf = dratify.parse_dimacs("p cnf 2 2\n1 0\n-1 2 0\n")
    assert dratify.check_proof(cnf, "d -1 2 0\n-2 0\n0\n", check_rat=True).ok
    formula = Formula(2, 2, lambda: [np.array([[1]]), np.array([[-1, 2]])])
    proof = Proof.from_binary(b"d\x03\x04\0" + b"a\x05\0" + b"a\0", 2)
    with pytest.raises(VerificationError, match="rejects"):
        Refutation(formula, lambda: proof).check()


def test_any_bytes_are_a_failed_check_of_a_satisfiable_formula(monkeypatch):
    monkeypatch.setattr(drat, "_BYTES_IN_A_PIECE", 4)
    formula, rng = Formula(3, 2, lambda: [np.array([[1, 2], [-1, 3]])]), random.Random(0)
    pieces = [b"\0a"] * 4 + [
        b"\0d",
        b"\0",
        b"\x80",
        b"\xff",
        b"d",
        *(bytes([b]) for b in range(1, 9)),
    ]
    for _ in range(3000):
        binary = b"a" + b"".join(rng.choices(pieces, k=rng.randrange(8))) + b"\0"
        with pytest.raises(VerificationError):
            Refutation(formula, partial(Proof.from_binary, binary, 3)).check()


def test_a_proof_with_a_variable_beyond_its_formula_is_refused(copy, capsys):
    (copy / PROOF).write_bytes(gzip.compress(b"a\x80\x80\x80\x80\x40\0"))
    assert "unknown variable" in refusal(copy, capsys)


@pytest.mark.parametrize(
    ("source", "witness"),
    [
        ("overlap", {"root": 0, "cliques": {"a": 1}}),
        ("buckets", {"k": 2, "anchors": [0, 1], "cuts": [0, 13]}),
    ],
)
def test_a_senseless_witness_is_refused(copy, capsys, source, witness):
    edit(copy, bound_source=lambda _: source, witness=lambda _: witness)
    assert "not proven" in refusal(copy, capsys)


@pytest.mark.parametrize("folder", SAMPLES, ids=lambda folder: folder.name)
def test_stored_certificates_still_verify(folder):
    name = json.loads((folder / INDEX).read_text())["instance"]
    assert check_certificate(load_instance(name), folder).evidence == "checked"
