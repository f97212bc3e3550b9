from contextlib import closing

import pytest

from tests.support.node import Node
from tests.support.site import Site


@pytest.fixture
def unplugged(new_host, tmp_path):
    with closing(Node(tmp_path, new_host())) as node:
        site = Site(new_host(), node)
        with site.socket:
            yield site


@pytest.fixture
def site(unplugged):
    unplugged.plug()
    return unplugged
