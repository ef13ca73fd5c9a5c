"""`cabp-compare` on real processes: solvers, signals, second runners and a loopback cluster."""

import json
import shlex
import shutil
import signal
import sys
import tempfile
from contextlib import suppress
from unittest.mock import Mock

import psutil
import pytest

import cabp
import support
from cabp.cli.compare import main
from cabp_instances.locate import load_instance

GRAPHS = ["cbt_7", "cbt_8", "cbt_9", "cbt_10"]
SWEEP = f"{' '.join(GRAPHS)} --backends sat --threads 1 --time-limit 60 --out out"
OPTIMA = {name: support.brute_force_optimum(load_instance(name).graph) for name in GRAPHS}
# Figures have tests of their own, and would take most of the time here.
PROGRAM = (
    "import sys; sys.modules['matplotlib'] = None; from cabp.cli.compare import main; exit(main())"
)
LOOPBACK = ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]


@pytest.fixture
def compare(capsys, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    return lambda line: (main(line.split()), *capsys.readouterr())


@pytest.fixture
def start(launch):
    return lambda line: launch(["-c", PROGRAM, *line.split()])


def stored_lines(folder):
    path = folder / "results.jsonl"
    return path.read_bytes().split(b"\n")[:-1] if path.exists() else []


def stored(folder):
    return [json.loads(line) for line in stored_lines(folder)]


def assert_each_optimum_once(folder):
    found = sorted((run["instance"], run["value"], run["status"]) for run in stored(folder))
    assert found == sorted((name, value, "optimal") for name, value in OPTIMA.items())


def test_help_imports_nothing_heavy(launch):
    code, out, err = launch(["-X", "importtime", "-c", PROGRAM, "--help"]).finish()
    assert (code, "--scheduler" in out) == (0, True)
    assert not any(module in err for module in ("numpy", "rich", "cabp_compare"))


def test_a_dataset_goes_to_its_own_folder_and_a_second_time_runs_nothing(compare, tmp_path):
    line = "--backends sat,cpsat --dataset demo --instances 3dmesh* --time-limit 60"
    code, out, err = compare(line)
    assert code == 0
    assert "2 runs; at most about 2 min" in err
    [row] = (line for line in out.splitlines() if line.startswith("3dmesh_2_2_3"))
    assert row.count("4*") == 3  # both back ends, and the paper
    before = stored_lines(tmp_path / "cabp-results" / "demo")
    assert compare(line)[:2] == (0, out)
    assert stored_lines(tmp_path / "cabp-results" / "demo") == before


def test_shuffled_runs_keep_certificates_that_are_checked_again(compare, tmp_path, monkeypatch):
    line = "3dmesh_2_2_3 --backends sat,cpsat --shuffle --threads 1 --time-limit 60 --out out"
    compare(line)
    assert compare("--report out --certificates")[0] == 2
    for already in (False, True):
        code, out, err = compare(f"{line} --certificates")
        assert (code, "2 already" in err) == (0, already)
    assert out.count("4*") == 3  # the paper's value still applies
    runs = stored(tmp_path / "out")
    assert [(run["shuffle"], list(run["labeling"])[:3]) for run in runs] == [(0, [*"123"])] * 2
    code, out, _ = compare("--report out --certificates")
    assert (code, "2 are optimal: 1 checked, 0 by a cited theorem, 1 a" in out) == (0, True)

    with monkeypatch.context() as read_only:  # File modes would not hold back root.
        read_only.setattr(tempfile, "TemporaryFile", Mock(side_effect=OSError(30, "Read-only")))
        before = {path: path.stat().st_mtime_ns for path in (tmp_path / "out").rglob("*")}
        code, out, err = compare("--report out --certificates")
        assert (code, "1 checked" in out, "outputs stay as they are" in err) == (0, True, True)
        assert before == {path: path.stat().st_mtime_ns for path in (tmp_path / "out").rglob("*")}

    folder = tmp_path / "out" / runs[0]["certificate"]
    order = json.loads((folder / "certificate.json").read_text())["vertex_order"]
    assert order != sorted(order, key=int)
    (folder / "proof.drat.gz").unlink()
    code, out, _ = compare("--report out --certificates")
    assert (code, "FAILED certificates/3dmesh_2_2_3-sat-" in out) == (1, True)
    shutil.rmtree(folder)
    assert "1 already" in compare(f"{line} --certificates")[2]
    assert compare("--report out --certificates")[0] == 0


def test_the_end_of_a_range_is_not_optimal_and_flags_beat_the_protocol(compare, tmp_path):
    # The paper's range for this graph ends at its optimum, 4, below half the cycle.
    compare("hypercube_4_16 --backends sat --protocol paper --time-limit 99 --out out")
    [run] = stored(tmp_path / "out")
    assert (run["value"], run["status"], run["stop_reason"]) == (4, "feasible", "range_exhausted")
    expected = {"symmetry": "paper", "search": "breadth-first", "k_range": [2, 4], "time_limit": 99}
    assert run["settings"] | expected == run["settings"]


@pytest.mark.usefixtures("plug_ins")
def test_a_missing_solver_is_a_cell_and_a_crash_costs_one(compare, tmp_path):
    code, out, _ = compare("cbt_7 --backends absent,sat --time-limit 60 --out out")
    assert (code, out.count("pip install no-such-solver")) == (0, 1)
    code, out, err = compare("cbt_7 --backends faulty:crash,absent,sat --time-limit 60 --out out")
    assert (code, "1 already" in err, "crashed" in out) == (1, True, True)
    reasons = {run["backend"]: run["stop_reason"] for run in stored(tmp_path / "out")}
    assert reasons == {"sat": "proved", "absent": "unavailable", "faulty:crash": "error"}
    assert len(stored(tmp_path / "out")) == 3


def test_a_licences_limit_is_told_first_with_a_command_that_works(compare, capsys, tmp_path):
    (tmp_path / "it's a.txt").write_text("".join(f"{v} {v + 1}\n" for v in range(60)))
    flags = "--back=gurobi --option MIPFocus=1 --time-limit 3 --no-confirm --out"
    assert main([*flags.split(), "$a b", "--", "it's a.txt", "cbt_7"]) == 0
    _, limit, _, command, *_ = capsys.readouterr().err.splitlines()
    assert limit == "gurobi: its licence is too small for 1 of 2 graphs: it's a"
    assert {run["backend"] for run in stored(tmp_path / "$a b")} == {"gurobi"}
    assert main(shlex.split(command)[1:]) == 0
    err = capsys.readouterr().err
    assert ("4 runs, 1 already" in err, "To add it" in err) == (True, False)


def test_an_option_that_a_solver_refuses_costs_its_cell(compare):
    code, out, err = compare("cbt_7 --backends cpsat --option nonsense=1 --threads 1024")
    assert (code, "nonsense" in out) == (1, True)
    assert "warning: 1 job of 1,024 threads" in err


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "name the graphs"),
        ("cbt_7 --backends cpsta", "did you mean 'cpsat'"),
        ("--dataset randm", "did you mean 'random'"),
        ("--dataset demo --instances cbt_1O", "did you mean 'cbt_10'"),
        ("--dataset harwell-boeing", "CABP_DATA"),
        ("missing.csv", "missing.csv"),
        ("cbt_7 --jobs 0", "at least 1"),
        ("cbt_7 --backends sat --k-range 5..6", "cbt_7"),
        ("cbt_7 --backends sat --out file/out", "cannot write"),
        ("--report nowhere", "not a folder with results"),
        ("--report nowhere --seeds 2", "takes only --draw"),
    ],
)
def test_bad_usage_is_one_line_and_writes_nothing(compare, tmp_path, line, message):
    (tmp_path / "file").touch()
    code, out, err = compare(line)
    assert (code, out, err.count("\n")) == (2, "", 1)
    assert message in err
    assert [path.name for path in tmp_path.iterdir()] == ["file"]


def test_a_sweep_killed_half_way_is_finished_by_the_same_command(start, compare, tmp_path):
    first = start(SWEEP)
    first.until(lambda: len(stored_lines(tmp_path / "out")) >= 2)
    first.process.kill()
    first.finish()
    finished = stored_lines(tmp_path / "out")
    assert len(finished) < len(GRAPHS)
    first.until(lambda: not first.leftovers())
    assert compare(SWEEP)[0] == 0
    assert stored_lines(tmp_path / "out")[: len(finished)] == finished
    assert_each_optimum_once(tmp_path / "out")


def test_two_runners_share_a_folder_and_the_work(start, tmp_path):
    runners = [start(f"{SWEEP} --jobs 2") for _ in range(2)]
    outcomes = [runner.finish() for runner in runners]
    assert [(code, out.count("*") > len(GRAPHS)) for code, out, _ in outcomes] == [(0, True)] * 2
    assert sum(err.count(", optimal") for *_, err in outcomes) == len(GRAPHS)
    assert_each_optimum_once(tmp_path / "out")


def interrupt_a_hanging_sweep(start, tmp_path, number, flags=""):
    ready = tmp_path / "ready"
    line = f"cbt_7 cbt_8 --backends faulty:hang --time-limit 600 --option ready={ready} --out cut"
    runner = start(f"{line} {flags}")
    runner.until(ready.exists)
    runner.process.send_signal(number)
    code, out, _ = runner.finish()
    assert (code, "1!" in out) == (130, True)
    assert [(run["value"], run["stop_reason"]) for run in stored(tmp_path / "cut")] == [
        (1, "interrupted")
    ]
    assert (tmp_path / "cut" / "report.html").exists()
    assert not runner.survivors()


@pytest.mark.usefixtures("plug_ins")
@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_saves_what_was_found(start, tmp_path, number):
    interrupt_a_hanging_sweep(start, tmp_path, number)


class Cluster:
    def __init__(self, launch, folder):
        self._launch, self._log = launch, (folder / "dask.log").open("w")
        file = folder / "scheduler.json"
        self.scheduler = self._dask("scheduler", "--port", "0", "--scheduler-file", str(file))
        self.scheduler.until(lambda: file.exists() and file.read_text().endswith("}"))
        self.address = json.loads(file.read_text())["address"]

    def worker(self):
        return self._dask("worker", self.address, "--nthreads", "1", "--no-nanny")

    def _dask(self, *arguments):
        command = ["-m", "dask", *arguments, *LOOPBACK]
        return self._launch(command, stdout=self._log, stderr=self._log)


@pytest.fixture
def cluster(launch, tmp_path):
    return Cluster(launch, tmp_path)


def freeze_if_solving(worker):
    """Frozen first, so that its run cannot end between the look and the kill."""
    process = psutil.Process(worker.process.pid)
    process.suspend()
    if any(child.children() for child in process.children()):  # a nursery with a solver
        return True
    process.resume()
    return False


def solvers_of(worker):
    """Not the worker's nurseries, which stay warm between its runs."""
    found = []
    for process in worker.survivors():
        with suppress(psutil.Error):
            is_nursery = process.ppid() == worker.process.pid and "serve" in process.cmdline()[2]
            found += [] if process.pid == worker.process.pid or is_nursery else [process]
    return found


@pytest.mark.usefixtures("plug_ins")
def test_a_cluster_survives_a_killed_worker_and_obeys_ctrl_c(cluster, start, tmp_path):
    doomed = cluster.worker()
    runner = start(f"{SWEEP} --shuffle --certificates --logs --scheduler {cluster.address}")
    doomed.until(lambda: freeze_if_solving(doomed))
    survivor = cluster.worker()
    survivor.until(lambda: stored(tmp_path / "out"))
    doomed.process.kill()
    survivor.until(lambda: runner.process.poll() is not None)
    code, _, err = runner.finish()
    assert (code, "lost with its worker" in err) == (0, True)
    assert_each_optimum_once(tmp_path / "out")
    assert all((tmp_path / "out" / run["log"]).read_text() for run in stored(tmp_path / "out"))
    code, out, _ = start("--report out --certificates").finish()
    assert (code, "4 certificates, 0 failed" in out) == (0, True)
    assert '"cores"' in (tmp_path / "out" / "sweeps.jsonl").read_text()
    doomed.until(lambda: not solvers_of(doomed))
    assert not solvers_of(survivor)

    interrupt_a_hanging_sweep(start, tmp_path, signal.SIGINT, f"--scheduler {cluster.address}")
    survivor.until(lambda: not solvers_of(survivor))


def test_a_cluster_that_cannot_take_a_run_says_why(cluster, launch, compare, tmp_path, monkeypatch):
    line = f"{SWEEP} --scheduler {cluster.address} --worker-wait 1"
    code, _, err = compare(line)
    assert (code, "no worker can take a run: the scheduler has none" in err) == (1, True)

    info = tmp_path / "older" / "cabp-0.0.1.dist-info"
    info.mkdir(parents=True)
    (info / "METADATA").write_text("Metadata-Version: 2.1\nName: cabp\nVersion: 0.0.1\n")
    monkeypatch.setenv("PYTHONPATH", str(info.parent))
    cluster.worker().until(lambda: "Registered to" in (tmp_path / "dask.log").read_text())
    code, _, err = compare(line)
    assert (code, "has cabp 0.0.1" in err.splitlines()[-1]) == (1, True)
    with pytest.raises(cabp.InputError, match=r"worker .* has cabp 0\.0\.1"):
        cabp.solve("cbt_7", scheduler=cluster.address)
    (tmp_path / "old").mkdir()
    code, _, err = compare(f"{SWEEP} --scheduler {Cluster(launch, tmp_path / 'old').address}")
    assert (code, "scheduler" in err, "has cabp 0.0.1" in err) == (2, True, True)

    cluster.scheduler.process.kill()
    cluster.scheduler.process.wait()
    code, _, err = compare(line)
    assert (code, "cannot reach a Dask scheduler" in err) == (2, True)
