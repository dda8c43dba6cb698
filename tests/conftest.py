import gc
import os

# Before NumPy loads: parallel test processes, each with its own BLAS threads, crawl.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import uuid
from contextlib import ExitStack, closing

import pytest
from hypothesis import settings

pytest.register_assert_rewrite("tests.deployment")

from tests.deployment import Deployment, clean_environment  # noqa: E402
from tests.forking import ForkServer  # noqa: E402
from tests.servers import Postgres, Redis  # noqa: E402

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=40, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    gc.freeze()  # Or every full collection would walk all the modules and tests again.


@pytest.fixture(scope="session", autouse=True)
def _fork_server():
    with closing(ForkServer(clean_environment())) as Deployment.fork_server:
        yield


@pytest.fixture(scope="session")
def postgres():
    with closing(Postgres()) as server:
        yield server


@pytest.fixture(scope="session")
def redis():
    with closing(Redis()) as server:
        yield server


@pytest.fixture(scope="session")
def embedded(tmp_path_factory):
    """A running service that tests share, so each uses names of its own and makes no key.

    It is not forked, so that the routes are tried in a process that has imported only what a user's would.
    """
    with Deployment(tmp_path_factory.mktemp("embedded"), forked=False) as deployment:
        yield deployment.start()


@pytest.fixture(scope="session")
def scaled(tmp_path_factory, postgres, redis):
    with Deployment(tmp_path_factory.mktemp("scaled"), postgres, redis) as deployment:
        yield deployment.start()


@pytest.fixture(params=["embedded", "scaled"])
def mode(request):
    return request.param


@pytest.fixture
def service(request, mode):
    """The shared service, in each mode."""
    return request.getfixturevalue(mode)


@pytest.fixture
def deploy(request, mode, tmp_path):
    """Makes deployments of the test's own, in each mode, not yet started."""
    servers = [request.getfixturevalue(name) for name in ("postgres", "redis")] if mode == "scaled" else []
    with ExitStack() as made:
        yield lambda **settings: made.enter_context(Deployment(tmp_path / uuid.uuid4().hex[:8], *servers, **settings))


@pytest.fixture
def name():
    """A dataset's or a schedule's name that no other test uses."""
    return f"n{uuid.uuid4().hex[:12]}"
