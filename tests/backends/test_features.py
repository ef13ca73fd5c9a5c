"""A constraint that nobody has handled or listed is safe on the day that it is added."""

import time
from dataclasses import dataclass
from pathlib import Path

import networkx as nx
import pytest

import cabp
import support
from cabp_backends.auto.portfolio import Auto
from cabp_backends.registry import backend_names, get_backend
from cabp_backends.span import least_span
from cabp_backends.supervisor.incumbent import Incumbent
from cabp_core.features import DISTINCT_LABELS
from cabp_core.problem.constraints import Primitive
from cabp_core.verification import verify_labeling
from cabp_models.cnf.encodings import ENCODINGS
from cabp_models.cnf.window import twin_pairs
from cabp_models.compact import lower_to_compact
from cabp_models.export import export
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.check import check_witness
from cabp_proofs.formulas.automorphisms import ascending_pairs
from cabp_proofs.sources import SOURCES
from released_plug_ins import OwnDriver, UsesLowering


@dataclass(frozen=True)
class OddLabelsTwice(Primitive):
    pass


WHEEL = cabp.read_graph(nx.wheel_graph(9))
PROBLEM = cabp.Problem(constraints=[OddLabelsTwice()])
MODEL = Model.of(WHEEL, PROBLEM)


def refusal():
    return pytest.raises(cabp.InputError, match="OddLabelsTwice")


def test_every_back_end_and_variant_refuses_it():
    for name in backend_names():
        for spec in [name, *(f"{name}:{variant}" for variant in get_backend(name).variants)]:
            with refusal():
                cabp.solve(WHEEL, spec, constraints=[OddLabelsTwice()])
            with refusal():
                get_backend(spec).check_model(MODEL)


class Knowing(UsesLowering):
    knows_problems = True


@pytest.mark.parametrize("plug_in", [UsesLowering, OwnDriver, Knowing, Auto])
def test_a_plug_in_is_refused(plug_in):
    with refusal():
        plug_in().check_model(MODEL)


def test_every_lowering_and_export_refuses_it(tmp_path):
    linear = [(suffix, name) for suffix in ("lp", "mps") for name in ("window", "cumulative")]
    for suffix, encoding in [*(("cnf", name) for name in ENCODINGS), *linear, ("mzn", "ladder")]:
        with refusal():
            export(MODEL.at(2), suffix, tmp_path / "model", WHEEL, encoding)
    for lowering in (lower_to_compact, cabp.lower_to_integer):
        with refusal():
            lowering(MODEL)
    assert not list(tmp_path.iterdir())


def test_verify_and_span_refuse_it():
    with refusal():
        cabp.verify(WHEEL, {v: v + 1 for v in range(9)}, constraints=[OddLabelsTwice()])
    with refusal():
        cabp.span(WHEEL, 2, constraints=[OddLabelsTwice()])
    with refusal():
        verify_labeling(WHEEL, {v: v + 1 for v in range(9)}, PROBLEM)
    with refusal():
        least_span(WHEEL, 2, PROBLEM, "auto", cabp.Settings())


def test_knowing_problems_means_three_features_for_good():
    assert sorted(each.name for each in DISTINCT_LABELS) == [
        "ALLOWED_LABELS",
        "LINE",
        "SPARE_LABELS",
    ]


def test_no_argument_is_believed_in_a_run_or_by_the_checker():
    for name in SOURCES:
        with pytest.raises(cabp.VerificationError, match="does not hold for this problem"):
            check_witness(MODEL, name, {}, Path())
    best = Incumbent(MODEL, time.monotonic())
    best.offer_bound(clique_bound(MODEL.graph, [0, 1, 2]))
    assert best.bound.value == MODEL.widest


def test_no_symmetry_is_broken():
    star = support.from_networkx(nx.star_graph(4))
    leaves = [0, 1, 2, 3, 4], [[[3, 4], [4, 3]]]
    assert ascending_pairs(Model.maximising(star), *leaves) == [(3, 4)]
    for host in ("cycle", "line"):
        model = Model.maximising(star, host=host, side_constraints=(OddLabelsTwice(),))
        assert (model.restrictions, len(twin_pairs(model))) == ((), 0)
        with pytest.raises(cabp.VerificationError):
            ascending_pairs(model, *leaves)
