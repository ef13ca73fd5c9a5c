"""A feature that nobody has listed is safe on the day that it is added."""

import time
from pathlib import Path

import networkx as nx
import pytest

import cabp
import support
from cabp_backends.auto.portfolio import Auto
from cabp_backends.registry import backend_names, get_backend
from cabp_backends.supervisor.incumbent import Incumbent
from cabp_backends.supervisor.run import Run
from cabp_core.features import DISTINCT_LABELS
from cabp_core.settings import Settings
from cabp_models.cnf.window import twin_pairs
from cabp_models.model import Model
from cabp_proofs.arguments.clique import clique_bound
from cabp_proofs.check import check_witness
from cabp_proofs.formulas.automorphisms import ascending_pairs
from cabp_proofs.sources import SOURCES
from released_plug_ins import OwnDriver, UsesLowering

WHEEL = nx.wheel_graph(9)
MADE_UP = "odd labels twice"


@pytest.fixture
def make_up(monkeypatch):
    known = Model.features.fget
    feature = property(lambda model: known(model) | {MADE_UP})
    return lambda: monkeypatch.setattr(Model, "features", feature)


def test_every_back_end_and_variant_is_refused(make_up):
    make_up()
    for name in backend_names():
        for spec in [name, *(f"{name}:{variant}" for variant in get_backend(name).variants)]:
            with pytest.raises(cabp.InputError, match=MADE_UP):
                cabp.solve(WHEEL, spec)


class Knowing(UsesLowering):
    knows_problems = True


@pytest.mark.parametrize("plug_in", [UsesLowering, OwnDriver, Knowing])
def test_a_plug_in_is_refused(plug_in, make_up, monkeypatch):
    monkeypatch.setattr("cabp_backends.registry._backend_class", lambda _: plug_in)
    make_up()
    with pytest.raises(cabp.InputError, match=MADE_UP):
        cabp.solve(WHEEL, "theirs")


def test_knowing_problems_means_three_features_for_good():
    assert sorted(each.name for each in DISTINCT_LABELS) == [
        "ALLOWED_LABELS",
        "LINE",
        "SPARE_LABELS",
    ]


def test_no_method_of_auto_runs(make_up, monkeypatch):
    monkeypatch.setattr(Auto, "problem_features", {MADE_UP})
    monkeypatch.delattr(Run, "start")
    make_up()
    result = cabp.solve(WHEEL, time_limit=100)
    assert (result.value, result.trace, result.status) == (None, (), "unknown")


def test_no_argument_is_believed_in_a_run_or_by_the_checker(make_up, tmp_path):
    assert cabp.solve(WHEEL, certificate=tmp_path).status == "optimal"
    assert cabp.verify(WHEEL, tmp_path).evidence == "checked"
    make_up()
    with pytest.raises(cabp.VerificationError, match="does not hold for this problem"):
        cabp.verify(WHEEL, tmp_path)
    model = Model.maximising(support.from_networkx(WHEEL))
    for name in SOURCES:
        with pytest.raises(cabp.VerificationError, match="does not hold for this problem"):
            check_witness(model, name, {}, Path())
    best = Incumbent(model, time.monotonic())
    best.offer_bound(clique_bound(model.graph, [0, 1, 2]))
    assert best.bound.value == model.widest


def test_no_symmetry_is_broken(make_up):
    star = support.from_networkx(nx.star_graph(4))
    leaves = [0, 1, 2, 3, 4], [[[3, 4], [4, 3]]]
    assert ascending_pairs(Model.maximising(star), *leaves) == [(3, 4)]
    make_up()
    for host in ("cycle", "line"):
        model = Model.maximising(star, Settings().symmetry, host=host)
        assert (model.restrictions, len(twin_pairs(model))) == ((), 0)
        with pytest.raises(cabp.VerificationError):
            ascending_pairs(model, *leaves)
