"""`ledd show`, against the real daemon."""

import signal
import subprocess

from tests.support import fseq
from tests.support.commands import running
from tests.support.node import LEDD, PATIENCE, until
from tests.support.shows import Desk, flat, recorded_for, start, still


def show(node, *words, status=0):
    done = node.command("show", *words)
    assert done.returncode == status, done.stderr
    return done.stderr if status else done.stdout


def test_a_file_is_added_played_stopped_and_removed(node, tmp_path):
    (file := tmp_path / "My Carol.fseq").write_bytes(still(90))
    assert "no shows" in show(start(node), "list")
    assert show(node, "add", file) == "Stored My Carol: 1.0 s, 6 channels, 0.00 MB\n"
    assert "use --replace" in show(node, "add", file, status=1)
    assert "Stored" in show(node, "add", file, "--replace")
    assert "until it is stopped" in show(node, "play", "My Carol", "--loop")
    node.shows(flat(90))
    assert show(node, "list").endswith(", playing\n")
    assert "show My Carol: looping" in node.command("monitor", "--for", "0.1s").stdout
    assert show(node, "stop") == "Stopped My Carol.\n"
    node.shows(flat(0))
    show(node, "remove", "My Carol")
    assert 'no show "My Carol"' in show(node, "play", "My Carol", status=1)


def test_it_records_and_stores_a_look(node):
    Desk(start(node)).lights(flat(5))
    assert show(node, "record", "take", "--for", "0.2").endswith("Stored take: 0.2 s\n")
    assert "use --replace" in show(node, "snapshot", "take", status=1)
    show(node, "snapshot", "look")
    for name, count in (("take", 10), ("look", 1)):
        frames = fseq.read((node.folder / f"shows/{name}.fseq").read_bytes())[2]
        assert [frame[:6] for frame in frames] == [flat(5)] * count


def test_ctrl_c_ends_a_recording_and_a_lost_terminal_does_not(node):
    line = ["env", "--default-signal=HUP"]  # under nohup, it would be ignored
    line += [LEDD, "show", "record", "take", "--replace", "--config", start(node).config]
    for how in (signal.SIGINT, signal.SIGHUP):
        with running(line, stdout=subprocess.PIPE, text=True) as command:
            assert "Recording" in command.stdout.readline()
            recorded_for(node, 0.1)
            command.send_signal(how)
            assert ("Stored take" in command.communicate(timeout=PATIENCE)[0]) == (
                how == signal.SIGINT
            )
    assert "Stored take" in show(node, "stop", "--recording")
    until(lambda: node.status()["recording"] is None)


def test_its_errors_name_the_cause(node, tmp_path):
    node.configure()
    assert "no ledd answers" in show(node, "list", status=1)
    assert "No such file" in show(node, "add", tmp_path / "none.fseq", status=2)
    assert "not a show's name" in show(node, "remove", "a/b", status=2)
    assert "http.setup is off" in show(node.start(), "snapshot", "a", status=1)
    node.stop()
    (file := tmp_path / "large.xsq").write_bytes(b"<?xml" + bytes(2**25))
    assert "an xLights project" in show(start(node), "add", file, status=1)
