"""What the tests and the README's examples share."""

import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]


@pytest.fixture(autouse=True)
def _readme_folder(
    request: pytest.FixtureRequest, tmp_path: Path, monkeypatch: pytest.MonkeyPatch
) -> None:
    """The examples get a folder with the files that they name."""
    if request.node.name == "README.md":
        (tmp_path / "photos").mkdir()
        for name in ["photo.jpg", "photos/photo.jpg"]:
            shutil.copy(ROOT / "docs/sample.jpg", tmp_path / name)
        monkeypatch.chdir(tmp_path)
        request.getfixturevalue("cluster")


@pytest.fixture(scope="session")
def cluster() -> object:
    """A local Ray that reports to nobody."""
    ray = pytest.importorskip("ray")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("RAY_USAGE_STATS_ENABLED", "0")
        ray.init("local", num_cpus=2, include_dashboard=False)
    return ray


@pytest.fixture(scope="session")
def photo() -> bytes:
    return (ROOT / "docs/sample.jpg").read_bytes()


@pytest.fixture(scope="session")
def cli() -> Callable[[str, bytes], bytes]:
    """Runs ec-cli on some bytes, and returns what it prints."""
    program = ROOT / "target/release/ec-cli"
    if not program.exists():
        pytest.skip("no ec-cli to compare with: cargo build --release")
    return lambda line, data: subprocess.check_output([program, *line.split()], input=data)
