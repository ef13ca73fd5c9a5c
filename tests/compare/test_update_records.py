import json
import shlex
import shutil
import sys
from dataclasses import replace

import pytest

from benchmarks import update_records
from cabp.cli.compare import main as compare
from cabp_compare.certificates.of_records import write_record_certificate
from cabp_core.errors import VerificationError
from cabp_instances.locate import load_instance
from cabp_instances.records import read_records, read_witness, record_for, write_records
from cabp_proofs.check import check_certificate

MESH = load_instance("3dmesh_2_2_3")


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Shuffled runs with DRAT proofs, on both hosts."""
    folder = tmp_path_factory.mktemp("run")
    with pytest.MonkeyPatch.context() as patch:
        patch.setitem(sys.modules, "matplotlib", None)
        for host, backend in (("cycle", "sat:ladder"), ("line", "sat:hall")):
            line = f"{MESH.name} --backends {backend} --host {host} --time-limit 200 --threads 1"
            assert compare(f"{line} --seed 3 --shuffle --certificates --out {folder}".split()) == 0
    return folder


def merge(folder, records):
    assert update_records.main([str(folder), "--records", str(records)]) == 0
    return read_records(records)


def edited(run, folder, **changes):
    shutil.copytree(run, folder)
    lines = map(json.loads, (run / "results.jsonl").read_text().splitlines())
    text = "".join(json.dumps(line | changes) + "\n" for line in lines)
    (folder / "results.jsonl").write_text(text)
    return folder


@pytest.mark.parametrize(("room", "backing"), [(10**9, "checked"), (0, "rebuilt")])
def test_a_merged_proof_is_shipped_or_rebuilt(run, tmp_path, monkeypatch, room, backing):
    monkeypatch.setattr(update_records, "MOST_SHIPPED_BYTES", room)
    monkeypatch.setattr(update_records, "MOST_SECONDS_TO_CHECK", float("inf"))
    file = tmp_path / "records.xz"
    records = merge(run, file)
    assert [(each.host, each.evidence) for each in records] == [
        ("cycle", backing),
        ("line", backing),
    ]
    for record in records:
        witness = read_witness(record, file)
        assert bool(witness.proof) == bool(room)
        write_record_certificate(tmp_path / "certificate", MESH, record, witness, print)
        found = check_certificate(MESH, tmp_path / "certificate")
        assert (found.evidence, found.upper_bound) == ("checked", record.upper_bound)
    # A solver's word takes no proof's place.
    assert merge(edited(run, tmp_path / "words", certificate=None), file) == records


def test_merging_takes_the_better_value_and_the_better_bound(run, tmp_path, monkeypatch, capsys):
    ours = record_for(MESH.sha256, "cycle")
    poor = replace(ours, value=1, labels=list(range(1, 13)), bound_command="earlier")
    write_records([poor], tmp_path / "records.xz")
    record, _ = merge(run, tmp_path / "records.xz")
    assert (record.value, record.upper_bound, record.bound_command) == (4, 4, "earlier")
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    assert compare([*shlex.split(record.value_command)[1:], "--out", str(run)]) == 0
    assert "1 run, 1 already in" in capsys.readouterr().err


def test_a_run_that_fails_its_check_changes_nothing(run, tmp_path):
    for proof in edited(run, tmp_path / "lost").glob("certificates/*/proof.drat.gz"):
        proof.unlink()
    with pytest.raises(VerificationError, match="is missing"):
        merge(tmp_path / "lost", tmp_path / "records.xz")
    with pytest.raises(VerificationError, match="its labeling has value 4"):
        merge(edited(run, tmp_path / "false", value=5, upper_bound=5), tmp_path / "records.xz")
    assert not (tmp_path / "records.xz").exists()
