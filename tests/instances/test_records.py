import json
from dataclasses import replace

import pytest

from cabp.cli.main import main
from cabp_compare.certificates.of_records import write_record_certificate
from cabp_core.errors import VerificationError
from cabp_instances.catalogue import entries, instance_names
from cabp_instances.locate import load_instance
from cabp_instances.published import published_for
from cabp_instances.records import RECORDS_FILE, read_records, read_witness
from cabp_proofs.check import check_certificate

SHIPPED = read_records()
GENERATED = [record for record in SHIPPED if not entries()[record.name].file]
RECORDS = {record.name: record for record in SHIPPED if record.host == "cycle"}


def evidence_of(record, folder):
    instance = load_instance(record.name)
    write_record_certificate(folder, instance, record, read_witness(record), print)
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
