import os

import pytest

from cluster import Cluster
from support import Runner


@pytest.fixture
def run(tmp_path):
    """Runs aflux in this test's own folder; see support.Runner."""
    with Runner(tmp_path) as runner:
        yield runner


@pytest.fixture(scope="module")
def module_run(tmp_path_factory):
    """The same, for fixtures that share one run among the tests of a file."""
    with Runner(tmp_path_factory.mktemp("shared")) as runner:
        yield runner


@pytest.fixture
def cluster(run):
    if "AFLUX_TEST_CLUSTER" not in os.environ:
        pytest.fail("these tests must not queue jobs on any cluster but their own: make test-slurm")
    cluster = Cluster(run)
    yield cluster
    cluster.call("scancel", "--partition=test")
