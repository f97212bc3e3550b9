import shutil
from contextlib import closing

import pytest
from hypothesis import HealthCheck, settings

pytest.register_assert_rewrite("tests.support")

from tests.support.hosts import Host  # noqa: E402
from tests.support.needs import lacking  # noqa: E402
from tests.support.node import Node  # noqa: E402
from tests.support.pi import Pi  # noqa: E402

settings.register_profile(
    "seeded", derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def tool():
    def find(name, package=None):
        return shutil.which(name) or lacking(f"needs {name}: apt-get install {package or name}")

    return find


@pytest.fixture
def new_host(tool):
    tool("ip", "iproute2")
    made = []

    def make():
        try:
            made.append(Host())
        except OSError as error:
            lacking(f"needs root, to make network namespaces ({error.strerror})")
        return made[-1]

    yield make
    for host in made:
        host.close()


@pytest.fixture
def node(tmp_path):
    with closing(Node(tmp_path)) as made:
        yield made


@pytest.fixture
def pi(node, monkeypatch):
    return Pi(node, monkeypatch)
