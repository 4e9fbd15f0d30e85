import json
import subprocess
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, settings

ROOT = Path(__file__).parents[2]

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_runtest_setup(item):
    if item.get_closest_marker("checked_methods") and not hasattr(np.add, "__dict__"):
        pytest.skip("a ufunc's methods are NumPy's own before NumPy 2.2")


@pytest.fixture(scope="session")
def binary():
    build = ["cargo", "build", "--quiet", "--bin", "carrywise", "--message-format", "json"]
    lines = subprocess.run(build, cwd=ROOT, check=True, stdout=subprocess.PIPE).stdout.splitlines()
    return next(path for line in lines if (path := json.loads(line).get("executable")))


@pytest.fixture
def command(binary, tmp_path, monkeypatch):
    """Runs the command in an empty folder, which becomes the current one."""
    monkeypatch.chdir(tmp_path)

    def run(arguments, status=0):
        done = subprocess.run([binary, *arguments.split()], capture_output=True, text=True)
        assert done.returncode == status, done.stderr
        return done.stderr if status else done.stdout

    return run
