"""The recipes, as far as they can be checked without tests/cluster."""

import re
import subprocess
import tomllib
from pathlib import Path

from tests.helpers import ROOT, launcher

# What Slurm sets in a job of two tasks on this machine.
SLURM = {
    "SLURM_JOBID": "1",
    "SLURM_NODELIST": "localhost",
    "SLURM_NNODES": "1",
    "SLURM_NTASKS": "2",
    "SLURM_TASKS_PER_NODE": "2",
    "HYDRA_BOOTSTRAP": "slurm",
}

# MPICH's mpirun can die of a broken pipe if its ranks end before it has closed their input.
LINGER = "sleep 1"


def in_a_slurm_job(command, **settings):
    """The lines that a command prints where `srun` is of no use. Programs in `bin` come first."""
    Path("bin").mkdir(exist_ok=True)
    program("srun", "kill -KILL $PPID")  # the real lack of it is a hang
    path = f"{Path('bin').absolute()}:/usr/bin:/bin"
    options = {"env": SLURM | settings | {"PATH": path}, "text": True, "timeout": 60}
    return subprocess.check_output(command, **options).splitlines()


def program(name, text):
    Path("bin", name).write_text(f"#!/bin/sh\n{text}\n")
    Path("bin", name).chmod(0o755)


def test_the_settings_of_the_image_start_ranks_without_srun():
    lines = re.findall(r"^ENV (.*)", (ROOT / "docker/Dockerfile").read_text(), re.MULTILINE)
    settings = dict(pair.split("=", 1) for line in lines for pair in line.split())
    command = [*launcher(2)[:-1], "sh", "-c", f"{LINGER}; echo rank"]
    assert in_a_slurm_job(command, **settings) == ["rank"] * 2


def test_the_slurm_script_starts_ranks_without_srun():
    Path("bin").mkdir()
    program("gapheat", f'{LINGER}; echo "$*"')
    program("mpirun", f'exec "{launcher(2)[0]}" "$@"')
    assert (
        in_a_slurm_job(["sh", ROOT / "docker/job.slurm", "a.toml"]) == ["run a.toml -o out/a"] * 2
    )


def test_conda_is_asked_for_what_pip_is():
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    listed = re.findall(r"^  - (\S+)", (ROOT / "environment.yml").read_text(), re.MULTILINE)
    wanted = {each.lower() for each in project["dependencies"]}
    assert wanted <= {each.replace("-base", "") for each in listed}
