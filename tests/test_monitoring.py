"""What is shipped in monitoring/, against a real Prometheus."""

import json
import re
import shutil
import subprocess
from itertools import count
from pathlib import Path
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import yaml

from tests.support import packets
from tests.support.commands import running
from tests.support.node import chain, until

MONITORING = Path(__file__).parents[1] / "monitoring"


def promtool(tool, *words, **keywords):
    line = [tool("promtool", "prometheus"), *words]
    done = subprocess.run(line, cwd=MONITORING, capture_output=True, text=True, **keywords)
    return done.returncode, done.stderr


def test_the_metrics_pass_promtool(node, tool):
    node.start(chain(name='a "b" \\c'))
    assert promtool(tool, "check", "metrics", input=node.request("/metrics")[1]) == (0, "")
    assert node.metric("ledd_chain_up", chain='a "b" \\c') == 1


def test_the_alerts_fire_when_they_should(tool):
    assert promtool(tool, "test", "rules", "alerts_test.yml") == (0, "")
    alerts = re.findall(r"alert: (\w+)", (MONITORING / "alerts.yml").read_text())
    assert set(alerts) == set(
        re.findall(r"alertname: (\w+)", (MONITORING / "alerts_test.yml").read_text())
    )


def test_the_alerts_use_metrics_that_exist(node):
    used = set(re.findall(r"(?:ledd|process)_\w+", (MONITORING / "alerts.yml").read_text()))
    assert used <= {sample.name for sample in node.start().samples()}


def test_compose_mounts_files_that_exist():
    services = yaml.safe_load((MONITORING / "compose.yml").read_text())["services"].values()
    sources = [mount.split(":")[0] for service in services for mount in service["volumes"]]
    assert all((MONITORING / source).exists() for source in sources if source.startswith("."))


def test_every_panel_has_data(node, tool, tmp_path):
    folder, (port,), numbers = tmp_path / "monitoring", node.host.free_ports(1), count()
    shutil.copytree(MONITORING, folder)
    (folder / "targets.yml").write_text(f"- targets: [127.0.0.1:{node.ports['http']}]")
    config = folder / "prometheus.yml"
    config.write_text(config.read_text().replace("5s", "1s"))
    panels = json.loads((folder / "dashboard.json").read_text())["panels"]
    line = [tool("prometheus"), f"--config.file={config}", f"--web.listen-address=127.0.0.1:{port}"]

    def has_data(expression):
        for name, value in {"$instance": ".*", "$__rate_interval": "1m", "$__range": "1h"}.items():
            expression = expression.replace(name, value)
        url = f"http://127.0.0.1:{port}/api/v1/query?{urlencode({'query': expression})}"
        try:
            series = json.load(build_opener(ProxyHandler({})).open(url))["data"]["result"]
        except OSError:
            return False
        return series and all(each["value"][1] != "NaN" for each in series)

    def send():
        node.send("sacn", packets.sacn(1, b"abc", next(numbers) % 256))

    node.start()
    with running([*line, f"--storage.tsdb.path={tmp_path}/data"], stderr=subprocess.DEVNULL):
        for panel in panels:
            for target in panel["targets"]:
                assert until(lambda t=target: has_data(t["expr"]), panel["title"], meanwhile=send)
