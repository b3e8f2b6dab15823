import json
import os
import shlex
from pathlib import Path

import pytest
from click.testing import CliRunner
from hypothesis import settings

from mixlattice._cli import cli

# Parallel test processes already fill the cores, and BLAS threads on top of them crawl.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")

SHARED = Path(__file__).resolve().parents[2] / "shared"


@pytest.fixture(scope="session")
def shared():
    """The folder of reference material beside the checkout."""
    if not SHARED.is_dir():
        pytest.skip("the reference material is not beside this checkout, in ../shared")
    return SHARED


@pytest.fixture(scope="session")
def reference(shared):
    return lambda name: json.loads((shared / "reference" / f"{name}.json").read_text())


@pytest.fixture
def run():
    """Run a command line, check its exit status and return the result."""

    def invoke(line, status=0):
        args = shlex.split(line) if isinstance(line, str) else list(map(str, line))
        result = CliRunner().invoke(cli, args, catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return invoke


@pytest.fixture
def run_json(run):
    return lambda line: json.loads(run(f"{line} --format json").stdout)
