"""Builds the image and runs the main job in it: `make container-test`, as root.

It needs buildah, and no engine. The base image is GAPHEAT_BASE_IMAGE; without one, a Debian 13
is made with debootstrap, so that no registry is needed either.
"""

import os
import subprocess
from pathlib import Path

import pytest

from tests.helpers import ROOT, assert_balanced, read

pytestmark = pytest.mark.container


def buildah(*arguments):
    storage = ["--storage-driver", "vfs", "--root", Path("store").absolute()]
    command = list(map(str, ["buildah", *storage, *arguments]))
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True).stdout.strip()


def base_image():
    if given := os.environ.get("GAPHEAT_BASE_IMAGE"):
        return buildah("pull", "--quiet", given)
    subprocess.run(["debootstrap", "--variant=minbase", "trixie", "debian"], check=True)
    empty = buildah("from", "scratch")
    buildah("add", empty, "debian", "/")
    buildah("commit", "--rm", empty, "localhost/base")
    return "localhost/base"


def test_the_image_runs_the_main_job_on_two_ranks():
    bundle = os.environ.get("PIP_CERT")
    options = ["--secret", f"id=ca,src={bundle}"] if bundle else []
    options += ["--pull-never", "--isolation", "chroot", "--build-arg", f"BASE={base_image()}"]
    buildah("bud", *options, "-f", ROOT / "docker/Dockerfile", "-t", "gapheat", ROOT)
    data = Path("data").absolute()
    data.mkdir()
    data.chmod(0o777)
    run = ["run", "--isolation", "chroot", "-v", f"{data}:/data", buildah("from", "gapheat"), "--"]
    buildah(*run, "gapheat", "init")
    buildah(*run, "mpirun", "-n", 2, "gapheat", "run", "case.toml", "-o", "out")
    found = read(data / "out")
    assert_balanced(found)
    assert found["flow"]["periodic"]
    assert found["hot_spot"]["region"] == "winding"
    assert (data / "out/report.html").stat().st_uid != 0
