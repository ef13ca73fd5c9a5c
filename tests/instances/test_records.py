import json
from dataclasses import replace

import pytest

from benchmarks.update_records import merged
from cabp.cli.main import main
from cabp_backends.solve import solve
from cabp_core.errors import VerificationError
from cabp_core.settings import Settings
from cabp_instances.catalogue import instance_names
from cabp_instances.locate import load_instance
from cabp_instances.published import all_published
from cabp_instances.records import read_records, write_records

RECORDS = {record.name: record for record in read_records()}


def test_each_benchmark_graph_has_a_record_that_agrees_with_the_paper():
    assert list(RECORDS) == instance_names("paper")
    for theirs in all_published()[:175]:
        ours = RECORDS[theirs.name]
        assert ours.graph_sha256 == theirs.graph_sha256
        assert theirs.best_value <= ours.upper_bound
        assert ours.value <= (theirs.upper_bound or ours.upper_bound)


def test_verify_checks_the_generated_graphs_and_says_what_it_could_not(capsys):
    assert main(["records", "--verify"]) == 0
    out, err = capsys.readouterr()
    assert out.startswith("111 of 175 labelings")
    assert "64 not checked" in err


def test_a_false_record_is_refused():
    record, tree = RECORDS["cbt_30"], load_instance("cbt_30")
    for false in (replace(record, value=13), replace(record, upper_bound=11), RECORDS["cbt_31"]):
        with pytest.raises(VerificationError):
            false.verify(tree)


def test_records_are_listed_by_name_or_dataset(capsys):
    assert main(["records", "hypercube", "ash85"]) == 0
    assert capsys.readouterr().out.splitlines()[-1].startswith("of 8:")
    assert main(["records", "cbt_30", "--json"]) == 0
    assert "--seed" in json.loads(capsys.readouterr().out)["value_command"]
    assert main(["records", "cbt30"]) == 2


def test_merging_takes_the_better_value_and_the_better_bound(tmp_path):
    name = "3dmesh_2_2_3"
    poor = replace(RECORDS[name], value=1, labels=list(range(1, 13)), bound_command="earlier")
    result = solve(load_instance(name), "sat", Settings(time_limit=60, k_range=(4, 4), seed=3))
    write_records(merged([poor], [result]), tmp_path / "records.xz")
    [record] = read_records(tmp_path / "records.xz")
    assert (record.value, record.upper_bound, record.bound_command) == (4, 4, "earlier")
    assert record.value_command.endswith("--seed 3")
