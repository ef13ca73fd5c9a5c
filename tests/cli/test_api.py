import asyncio
import dataclasses
import inspect
import signal
import threading
from concurrent.futures import ThreadPoolExecutor

import networkx as nx
import pytest

import cabp
import support

GRID = nx.grid_2d_graph(2, 4)
GRID_OPTIMUM = support.brute_force_optimum(support.from_networkx(GRID))


def solve_grid():
    return cabp.solve(GRID, "sat", time_limit=60, threads=1)


@pytest.fixture(scope="module")
def result():
    return solve_grid()


def test_every_export_exists_and_is_listed():
    assert {"solve", "Result", "lower_to_cnf"} <= set(cabp.__all__) <= set(dir(cabp))
    assert all(getattr(cabp, name).__name__ == name for name in cabp.__all__)
    assert not hasattr(cabp, "slove")


def test_solve_takes_every_setting_with_its_default():
    parameters = inspect.signature(cabp.solve).parameters
    defaults = {f.name: parameters[f.name].default for f in dataclasses.fields(cabp.Settings)}
    assert defaults["time_limit"] is None  # 10 s, after any compiling
    assert cabp.Settings(**defaults | {"options": {}, "time_limit": 10}) == cabp.Settings()


def test_a_result_speaks_of_the_users_own_nodes(result):
    assert (result.status, result.value) == (cabp.Status.OPTIMAL, GRID_OPTIMUM)
    assert set(result.labeling) == set(GRID)
    assert cabp.evaluate(GRID, result.labeling) == cabp.evaluate(GRID, result) == GRID_OPTIMUM
    assert result.peak_memory_mb > 0


def test_verify_takes_a_result_or_a_labeling(result):
    check = cabp.verify(GRID, result)
    assert (check.value, check.upper_bound, check.labeling) == (GRID_OPTIMUM, None, result.labeling)
    assert cabp.verify(GRID, result.labeling).value == GRID_OPTIMUM
    with pytest.raises(cabp.VerificationError, match="another graph"):
        cabp.verify(nx.grid_2d_graph(4, 2), result)


def test_plot_draws_on_the_given_axes(result):
    ax = pytest.importorskip("matplotlib.figure").Figure().add_subplot()
    assert cabp.plot(GRID, result, ax=ax) is ax
    assert ax.collections


def test_a_graph_may_be_a_path_a_matrix_or_an_edge_list(tmp_path):
    (path := tmp_path / "path.txt").write_text("0 1\n1 2\n2 3\n3 4\n")
    edges = [(0, 1), (1, 2), (2, 3), (3, 4)]
    matrix = nx.to_scipy_sparse_array(nx.path_graph(5))
    labeling = {0: 1, 1: 3, 2: 5, 3: 2, 4: 4}
    for graph in (path, str(path), cabp.read_graph(path), edges, matrix):
        assert cabp.evaluate(graph, labeling) == 2


@pytest.mark.parametrize(
    "call",
    [
        lambda: cabp.solve(GRID, time_limit=0),
        lambda: cabp.solve(GRID, "gurobbi"),
        lambda: cabp.solve(GRID, "sat", k_range=(5, 6)),
        lambda: cabp.solve(42),
        lambda: cabp.evaluate(GRID, [1, 2, 3]),
        lambda: cabp.read_graph(GRID, "gml"),
    ],
)
def test_bad_input_is_an_input_error(call):
    with pytest.raises(cabp.InputError):
        call()


def test_it_works_from_a_thread():
    with ThreadPoolExecutor() as pool:
        assert pool.submit(solve_grid).result().value == GRID_OPTIMUM


def test_it_works_inside_a_running_event_loop():
    async def cell():
        return solve_grid()

    assert asyncio.run(cell()).value == GRID_OPTIMUM


def test_it_works_from_a_script_without_a_main_guard(launch, tmp_path):
    (tmp_path / "script.py").write_text(
        "import cabp\n"
        "print('started')\n"
        "print(cabp.solve([(1, 2), (2, 3), (3, 4), (4, 5)], 'sat', time_limit=60).value)\n"
    )
    run = launch(["script.py"])
    assert run.finish() == (0, "started\n2\n", "")
    assert run.leftovers() == []


@pytest.mark.parametrize("by_ctrl_c", [True, False])
def test_an_interruption_returns_the_best_so_far(plug_ins, by_ctrl_c):
    cancel = threading.Event()

    def on_progress(progress):
        assert progress.seconds + progress.seconds_left == pytest.approx(60)
        if progress.value:
            signal.raise_signal(signal.SIGINT) if by_ctrl_c else cancel.set()

    result = cabp.solve(GRID, "faulty:hang", time_limit=60, progress=on_progress, cancel=cancel)
    assert (result.stop_reason, result.status) == ("interrupted", "feasible")
