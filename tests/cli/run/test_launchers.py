"""Launchers and nodes that a test machine lacks, mocked. tests/validation/test_nodes.py has real ones."""
import os
import subprocess

import pytest

from comparison import run_fact
from harness import CONFIGS, MPI_SETTINGS, PROGRAM, base_study
from mocks import preloaded

pytestmark = pytest.mark.release_only
STUDY = base_study(wind={"signals": 16}, frequency={"realisations": 4}, bidding={"risk_limits": [0.1]})
STEP = {"SLURM_STEP_NUM_TASKS": "2", "SLURM_PROCID": "0"}
PTY = {**STEP, "SLURM_PTY_PORT": "1"}
PMI = {"PMI_SIZE": "2", "PMI_RANK": "0"}
TRIED = 42


def in_a_terminal(folder, command, env):
    """Runs a command as the first process of a new terminal, as `srun --pty` does."""
    keyboard, terminal = os.openpty()
    with open(keyboard), open(terminal) as screen:
        return subprocess.run(["setsid", "--wait", "--ctty", *command], stdin=screen, cwd=folder, timeout=60,
                              env={**os.environ, **MPI_SETTINGS, **env}, capture_output=True, text=True)


@pytest.mark.parametrize("launcher, offered, ranks", [
    ("", {}, 1), ("", {"PMIX_RANK": "0"}, 1), ("", PMI, 1), ("mpirun -n 2", {}, 2)])
def test_a_run_typed_in_an_interactive_step(gustbid, launcher, offered, ranks):
    typed = f"set -m; {launcher} '{PROGRAM}' run {gustbid.write_study(STUDY)} -o out; exit $?"
    shell = in_a_terminal(gustbid.folder, ["sh", "-c", typed], {**PTY, **offered})
    assert shell.returncode == 0, shell.stderr
    assert run_fact(gustbid.folder / "out", "ranks") == ranks


def test_tasks_are_not_taken_for_typed_commands(gustbid):
    study = gustbid.write_study(STUDY)
    assert "2 unconnected copies" in in_a_terminal(gustbid.folder, [PROGRAM, "run", study], PTY).stderr
    assert "2 unconnected copies" in gustbid.refuse(study, env=PTY, start_new_session=True)


def test_commands_that_only_print_are_left_to_the_first_copy(gustbid):
    for command in (["--version"], ["check", gustbid.write_study(STUDY)]):
        once = gustbid(*command).stdout
        assert once and gustbid(*command, env=STEP).stdout == once == gustbid(*command, ranks=2).stdout
        assert gustbid(*command, env={**STEP, "SLURM_PROCID": "1"}).stdout == ""
    assert gustbid.refuse("sede: 1", command="check", ranks=2).count("sede") == 1


def test_only_the_first_unconnected_copy_names_the_remedy(gustbid):
    assert "'srun --mpi=pmix'" in gustbid.refuse(STUDY, env={**STEP, **PMI})
    assert gustbid.refuse(STUDY, command="bid", env={**STEP, "SLURM_PROCID": "1"}) == ""


@pytest.mark.parametrize("env, status", [
    ({**STEP, **PMI, "HAS_PMI2": "1"}, TRIED), ({**STEP, **PMI}, 2), (PMI, TRIED),
    ({"FLUX_JOB_SIZE": "2", "FLUX_TASK_RANK": "0", "SLURM_STEP_NUM_TASKS": "1"}, TRIED)])
def test_open_mpi_is_tried_wherever_it_may_connect(gustbid, env, status):
    mock = preloaded(gustbid.folder, "open_mpi_with_pmi")
    assert gustbid("run", gustbid.write_study(STUDY), env={**mock, **env}, status=None).returncode == status


@pytest.mark.parametrize("small", "012")
def test_memory_is_checked_on_every_node(gustbid, small):
    mock = preloaded(gustbid.folder, "small_node", "own_nodes")["LD_PRELOAD"]
    said = gustbid.refuse(STUDY, ranks=3, wrapper=["env", f"LD_PRELOAD={mock}", f"SMALL_NODE={small}"])
    assert said.count("with 1 rank on node") == 1 and "there are 0.01" in said


@pytest.mark.parametrize("command, name, setting, part", [
    ("backtest", "season", "bidding.in_sample_signals=20000", "one day's signals"),
    ("train", "train-generator", "train.width=256", "the training")])
def test_backtests_and_trainings_check_their_memory_too(gustbid, command, name, setting, part):
    env = {**preloaded(gustbid.folder, "small_node"), "SMALL_NODE": "n", "SLURMD_NODENAME": "n"}
    said = gustbid(command, CONFIGS / f"{name}.yaml", "--set", setting, "-o", "out", env=env, status=2).stderr
    assert f"there are 0.01. The largest part is for {part}" in said
