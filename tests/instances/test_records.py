import json
from dataclasses import replace

import pytest

from benchmarks import sweep, update_records
from cabp.cli.main import main
from cabp_compare.certifying import write_record_certificate
from cabp_core.errors import VerificationError
from cabp_instances.catalogue import entries, instance_names
from cabp_instances.locate import load_instance
from cabp_instances.published import published_for
from cabp_instances.records import RECORDS_FILE, read_records, read_witness, write_records
from cabp_proofs.check import check_certificate

SHIPPED = read_records()
GENERATED = [record for record in SHIPPED if not entries()[record.name].file]
RECORDS = {record.name: record for record in SHIPPED if record.host == "cycle"}
MESH = "3dmesh_2_2_3"


def evidence_of(record, folder, records_file=RECORDS_FILE):
    instance = load_instance(record.name)
    write_record_certificate(folder, instance, record, read_witness(record, records_file), print)
    found = check_certificate(instance, folder)
    assert (found.value, found.upper_bound) == (record.value, record.upper_bound)
    assert found.problem.host == record.host
    return found.evidence


def test_the_records_agree_with_the_literature():
    assert RECORDS.keys() >= set(instance_names("both"))
    for ours in SHIPPED:
        assert ours.graph_sha256 == entries()[ours.name].graph_sha256
        if theirs := published_for(ours.graph_sha256, ours.name, ours.host):
            assert max(theirs.best_value, theirs.theorem or 0) <= ours.upper_bound
            assert ours.value <= (theirs.upper_bound or ours.upper_bound)


def test_every_shipped_witness_of_a_generated_graph_is_checked(tmp_path):
    for record in GENERATED:
        if record.evidence != "rebuilt":
            assert evidence_of(record, tmp_path) == record.evidence.value, record.name


def test_the_data_is_whole_and_small():
    for record in SHIPPED:
        assert (read_witness(record) is None) == (record.evidence == "solver")
    assert sum(path.stat().st_size for path in RECORDS_FILE.parent.rglob("*.*")) < 8 * 10**6


def test_verify_checks_the_generated_graphs_and_says_what_it_could_not(capsys):
    assert main(["records", "--verify"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith(f"{len(GENERATED)} of {len(SHIPPED)} labelings")
    assert f"{len(SHIPPED) - len(GENERATED)} not checked" in err


def test_a_false_record_is_refused():
    record, tree = RECORDS["cbt_30"], load_instance("cbt_30")
    for false in (replace(record, value=13), replace(record, upper_bound=11), RECORDS["cbt_31"]):
        with pytest.raises(VerificationError):
            false.verify(tree)


def test_records_are_listed_by_name_or_dataset(capsys):
    assert main(["records", "hypercube", "ash85"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("of 8:")
    assert main(["records", "ash85", "--json"]) == 0
    line = json.loads(capsys.readouterr().out)
    assert "--seed" in line["value_command"]
    assert (line["name"], line["host"], line["published"]) == ("ash85", "cycle", 21)
    assert main(["records", "cbt30"]) == 2
    assert main(["records", "cbt_30", "--host", "line"]) == 2


def test_the_command_writes_one_certificate_or_several(tmp_path):
    assert main(["records", "cbt_30", "--certificate", str(tmp_path / "one")]) == 0
    assert main(["records", "cbt_30", "cbt_31", "--certificate", str(tmp_path)]) == 0
    for name, folder in (("cbt_30", "one"), ("cbt_31", "cbt_31")):
        assert main(["verify", name, str(tmp_path / folder)]) == 0


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    """Shuffled runs with DRAT proofs, on both hosts."""
    folder = tmp_path_factory.mktemp("run")
    for host, backend in (("cycle", "sat:ladder"), ("line", "sat:hall")):
        line = f"{MESH} --backend {backend} --host {host} --time-limit 200 --threads 1 --seed 3"
        line += f" --out {folder}/run.jsonl --certificates {folder}/{host}"
        for _ in range(2):
            assert sweep.main(line.split()) == 0
    assert len(sweep.read_lines(folder / "run.jsonl")) == 2
    return folder


def merge(results, records, *certificates):
    flags = ["--certificates", *map(str, certificates)] if certificates else []
    assert update_records.main([str(results), "--records", str(records), *flags]) == 0
    return read_records(records)


def test_a_sweep_shuffles_but_keeps_the_graph():
    tree = load_instance("cbt_30")
    shuffled = sweep.shuffled(tree, 0)
    assert shuffled.sha256 == tree.sha256
    assert shuffled.graph.edges.tolist() != tree.graph.edges.tolist()


def test_a_sweep_under_the_protocol_has_the_papers_model_and_resumes(tmp_path):
    line = f"{MESH} --backend cpsat --protocol paper --threads 1 --out {tmp_path}/run.jsonl"
    for _ in range(2):
        assert sweep.main(line.split()) == 0
    [result] = sweep.read_lines(tmp_path / "run.jsonl")
    assert (result["backend"], result["value"]) == ("cpsat:alldifferent", 4)
    assert (result["settings"]["symmetry"], result["settings"]["time_limit"]) == ("paper", 150)


@pytest.mark.parametrize(("room", "backing"), [(10**9, "checked"), (0, "rebuilt")])
def test_a_merged_proof_is_shipped_or_rebuilt(run, tmp_path, monkeypatch, room, backing):
    monkeypatch.setattr(update_records, "MOST_SHIPPED_BYTES", room)
    monkeypatch.setattr(update_records, "MOST_SECONDS_TO_CHECK", float("inf"))
    file = tmp_path / "records.xz"
    records = merge(run / "run.jsonl", file, run / "cycle", run / "line")
    assert [(each.host, each.evidence) for each in records] == [
        ("cycle", backing),
        ("line", backing),
    ]
    for record in records:
        assert bool(read_witness(record, file).proof) == bool(room)
        assert evidence_of(record, tmp_path / "certificate", file) == "checked"
    assert merge(run / "run.jsonl", file) == records  # a solver's word takes no proof's place


def test_merging_takes_the_better_value_and_the_better_bound(run, tmp_path):
    poor = replace(RECORDS[MESH], value=1, labels=list(range(1, 13)), bound_command="earlier")
    write_records([poor], tmp_path / "records.xz")
    record, _ = merge(run / "run.jsonl", tmp_path / "records.xz")
    assert (record.value, record.upper_bound, record.bound_command) == (4, 4, "earlier")
    assert record.value_command.endswith("--shuffle 3 --seed 3")


def test_a_run_that_fails_its_check_changes_nothing(run, tmp_path):
    index = json.loads((run / "cycle" / MESH / "certificate.json").read_text())
    (tmp_path / MESH).mkdir()
    (tmp_path / MESH / "certificate.json").write_text(json.dumps(index))
    with pytest.raises(VerificationError, match="is missing"):
        merge(run / "run.jsonl", tmp_path / "records.xz", tmp_path)
    false = index | {"value": 5, "upper_bound": 5}
    (tmp_path / "false.jsonl").write_text(json.dumps(false) + "\n")
    with pytest.raises(VerificationError, match="its labeling has value 4"):
        merge(tmp_path / "false.jsonl", tmp_path / "records.xz")
    assert not (tmp_path / "records.xz").exists()
