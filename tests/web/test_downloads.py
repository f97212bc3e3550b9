"""/api/export."""

from tests.support.node import chain


def test_the_daemon_serves_the_exports_of_its_running_config(node):
    node.start(chain(3))
    assert ",1-3," in node.request("/api/export/csv")[1]
    assert node.request("/api/export/pdf")[0] == 404
    node.configure(chain(171, [{"universe": 1, "channels_per_universe": 512}]))
    node.reload()
    assert ",1-171," in node.request("/api/export/csv")[1]
    status, reason = node.request("/api/export/mvr")
    assert status == 409 and "straddles" in reason
