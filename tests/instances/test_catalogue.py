from collections import Counter

import networkx as nx
import pytest

from cabp_core.errors import InputError
from cabp_instances.catalogue import FAMILIES, entries, family_of, instance_names
from cabp_instances.generators import generate
from cabp_instances.locate import load_dataset, load_instance
from cabp_instances.published import Cell, CellStatus, Source, all_published, published_for
from support import brute_force_optimum


def as_networkx(name):
    return nx.Graph(generate(name).graph.edges.tolist())


def test_the_datasets_have_the_benchmarks_sizes():
    assert [len(instance_names(family)) for family in FAMILIES] == [
        24,
        40,
        20,
        20,
        7,
        40,
        24,
        24,
        24,
        23,
        37,
        24,
        28,
    ]
    assert [len(instance_names(name)) for name in ("paper", "cavero", "both")] == [175, 160, 335]
    assert instance_names("all") == instance_names("paper")


def test_generators_give_the_graphs_of_all_243_original_files():
    generated = [entry for entry in entries().values() if not entry.file]
    assert len(generated) == 243
    for entry in generated:
        instance = load_instance(entry.name)
        assert (instance.graph.n, instance.graph.m) == (entry.vertices, entry.edges)
        assert instance.sha256 == entry.graph_sha256, entry.name


@pytest.mark.parametrize(
    ("name", "graph"),
    [
        ("3dmesh_2_3_4", nx.grid_graph([2, 3, 4])),
        ("3dmesh_1_1_5", nx.path_graph(5)),
        ("double_star_4_1", nx.star_graph(4)),
        ("hypercube_3", nx.hypercube_graph(3)),
        ("caterpillar_5_1", nx.path_graph(5)),
        ("caterpillar_2_3", nx.path_graph(6)),
        ("path_9", nx.path_graph(9)),
        ("cycle_2", nx.path_graph(2)),
        ("cycle_7", nx.cycle_graph(7)),
        ("grid_3_4", nx.grid_graph([3, 4])),
        ("torus_3", nx.grid_graph([3, 3], periodic=True)),
        ("torus_3_5", nx.grid_graph([3, 5], periodic=True)),
        ("hamming_5", nx.complete_graph(5)),
        ("hamming_3_1_4", nx.cartesian_product(nx.complete_graph(3), nx.complete_graph(4))),
        ("hamming_2_2_2_2", nx.hypercube_graph(4)),
        ("cbt_15", nx.balanced_tree(2, 3)),
    ],
)
def test_generators_take_any_size(name, graph):
    assert nx.is_isomorphic(as_networkx(name), graph)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("cbt_1", "no edges"),
        ("hamming_1_1", "no edges"),
        ("torus_1", "no edges"),
        ("hamming_9999", "limit"),
        ("torus_99999999999", "limit"),
        ("cbt_1000000000000", "limit"),
        ("3dmesh_9999_9999_9999", "limit"),
        ("hypercube_99999999999", "limit"),
        ("hypercube_4_15", "did you mean 'hypercube_4_16'"),
        ("standin1_4_7", "no connected graph"),
        ("ash58", "did you mean 'ash85'"),
        ("dwt_234", "did you mean 'dwt__234'"),
        ("mesh3d", "is a dataset"),
        ("absent.txt", "cannot read absent.txt"),
        ("x" * 5000, "unknown file or instance"),
    ],
    ids=lambda text: text[:25],
)
def test_a_bad_name_is_explained(name, message):
    with pytest.raises(InputError, match=message):
        load_instance(name)


def test_a_mistyped_dataset_suggests_the_nearest():
    with pytest.raises(InputError, match="did you mean 'random'"):
        load_dataset("randon")


def test_patterns_select_graphs():
    chosen = load_dataset("all", patterns=["cbt_3[01]", "hypercube_4*"])
    assert [instance.name for instance in chosen] == ["hypercube_4_16", "cbt_30", "cbt_31"]


def test_a_file_wins_over_a_name_and_gets_no_published_value(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "cbt_30").write_text("1 2\n")
    (tmp_path / "cbt_31").mkdir()
    assert published_for(load_instance("cbt_30").sha256) is None
    assert published_for(load_instance("cbt_31").sha256).name == "cbt_31"


def test_demo_is_varied_and_fits_every_free_licence():
    demo = load_dataset("demo")
    assert len({family_of(instance.name) for instance in demo}) == 5
    for n, m in ((instance.graph.n, instance.graph.m) for instance in demo):
        assert max(n * n, 2 * n + m * n) <= 1000
    assert any(brute_force_optimum(each.graph) < each.graph.n // 2 for each in demo)


def test_random_falls_back_on_connected_stand_ins_of_the_same_sizes():
    notices = []
    stand_ins = load_dataset("random", notices.append)
    (notice,) = notices
    assert "stand-ins" in notice
    assert len({instance.sha256 for instance in stand_ins}) == 40
    for instance, original in zip(stand_ins, instance_names("random"), strict=True):
        entry, graph = entries()[original], as_networkx(instance.name)
        assert (len(graph), graph.number_of_edges()) == (entry.vertices, entry.edges)
        assert nx.is_connected(graph)
        assert instance.name not in entries()
        assert load_instance(instance.name).sha256 == instance.sha256
        assert published_for(instance.sha256) is None


@pytest.mark.parametrize("pattern", ["p1_*", "standin1_*"])
def test_a_stand_in_is_selected_by_either_name(pattern):
    assert [each.name for each in load_dataset("random", patterns=[pattern])] == [
        "standin1_100_200"
    ]


def test_published_figures_add_up_to_the_papers_totals():
    published = [each for each in all_published() if each.source is Source.PAPER]
    assert [each.name for each in published] == instance_names("all")
    assert sum(len(each.cells) for each in published) == 1169
    assert sum(each.proven for each in published) == 75
    proofs = Counter(
        method
        for each in published
        for method in {cell.method for cell in each.cells if cell.status is CellStatus.OPTIMAL}
    )
    assert proofs["SAT-CAB"] == 57
    for each in published:
        assert each.best_value == max(cell.value or 0 for cell in each.cells), each.name
        assert each.search_range[0] <= each.best_value <= each.search_range[1], each.name
        assert each.proven == (each.best_value == each.upper_bound), each.name


def test_the_second_benchmark_has_theorems_but_no_bounds():
    published = [each for each in all_published() if each.source is Source.CAVERO]
    assert [each.name for each in published] == instance_names("cavero")
    assert sum(each.theorem is not None for each in published) == 132
    for each in published:
        assert each.best_value == max(cell.value for cell in each.cells), each.name
        assert (each.upper_bound, each.proven) == (None, False)


def test_the_best_known_values_on_a_line():
    published = all_published("line")
    assert {each.name for each in published} == set(instance_names("harwell-boeing"))
    assert sum(each.proven for each in published) == 12
    assert sum(each.second_hand for each in published) == 7
    assert all(each.proven == (each.best_value == each.upper_bound) for each in published)


def test_published_figures_of_one_graph():
    cube = published_for(load_instance("hypercube_10_1024").sha256)
    assert (cube.best_value, cube.upper_bound, cube.search_range) == (363, None, (182, 364))
    assert Cell("SAT-CAB", 150, None, CellStatus.MEMOUT) in cube.cells


def test_the_name_chooses_between_two_rows_of_one_graph():
    digest = entries()["bcsstk06"].graph_sha256
    for name in ("bcsstk06", "bcsstk07"):
        assert published_for(digest, name).name == name
