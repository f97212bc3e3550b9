"""What all commands share: the version, the help and the exit status."""

import re
from importlib.metadata import version

import pytest

from tests.support.commands import ledd
from tests.support.node import chain


def test_version():
    assert ledd("--version").stdout == f"ledd {version('ledd')}\n"


def test_help_is_whole():
    listed = ledd("-h").stdout.partition("Commands:")[2]
    assert not re.search(r"\.\.\.$", listed, re.M) and "if there is none." in listed
    assert "--file-only" in ledd("check", "-h").stdout


@pytest.mark.parametrize("command", ["check", "run", "doctor"])
def test_a_wrong_config_is_status_2_on_standard_error(node, command):
    node.configure(chain(chip="sk9882", fsp=1))
    refused = node.command(command)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert len(re.findall(rf"^{node.config}:\d+: ", refused.stderr, re.M)) == 2


@pytest.mark.parametrize(
    "words",
    [
        "demo --for soon",
        "send red",
        "send mauve --to 127.0.0.1",
        "send red --to 127.0.0.1:x",
        "send red --to 127.0.0.1 --level 50",
        "send red --to 127.0.0.1 --protocol artnet --universe 40000",
        "monitor ftp://127.0.0.1",
        "test plaid",
        "run --config",
        "run --config=/nowhere/ledd.yaml",
        "run -c /nowhere/ledd.yaml",
        "doctor --yes",
        "send red --to 127.0.0.1 --protocol kinet",
        "monitor --config /nowhere/ledd.yaml",
        "check --config /nowhere/ledd.yaml",
    ],
)
def test_a_wrong_call_is_status_2(words):
    refused = ledd(*words.split())
    assert refused.returncode == 2 and refused.stderr and "Traceback" not in refused.stderr
