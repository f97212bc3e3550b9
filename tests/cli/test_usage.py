import json
import os
import pty
import re
import subprocess
from contextlib import suppress
from importlib.metadata import version

import pytest

from ledd.cli._client import Client
from ledd.protocols import Protocol
from tests.support import packets
from tests.support.node import BUS, LEDD, PATIENCE, chain, until


def ledd(*words, **keywords):
    return subprocess.run(
        [LEDD, *words], capture_output=True, text=True, timeout=PATIENCE, **keywords
    )


def in_a_terminal(*words):
    ours, theirs = pty.openpty()
    env = {"TERM": "xterm-256color", "COLORTERM": "truecolor", "COLUMNS": "140", "LANG": "C.UTF-8"}
    with subprocess.Popen([LEDD, *words], stdout=theirs, env=env):
        os.close(theirs)
        screen = b""
        with suppress(OSError):  # the terminal has closed
            while chunk := os.read(ours, 65536):
                screen += chunk
    os.close(ours)
    return screen.decode()


def test_version():
    assert ledd("--version").stdout == f"ledd {version('ledd')}\n"


def test_help_is_whole():
    listed = ledd("-h").stdout.partition("Commands:")[2]
    assert not re.search(r"\.\.\.$", listed, re.M) and "if there is none." in listed
    assert "--file-only" in ledd("check", "-h").stdout


@pytest.mark.parametrize(
    ("protocol", "spellings"),
    [
        ("sacn", ["sACN", "E1.31", "e131", "Streaming ACN", "sACN (E1.31)"]),
        ("artnet", ["Art-Net", "ArtNet", "art_net", "Art-Net 4"]),
        ("ddp", ["DDP"]),
        (None, ["dmx", "e1.17", ""]),
    ],
)
def test_the_usual_spellings_of_a_protocol(protocol, spellings):
    assert {Protocol.spelt(each) for each in spellings} == {protocol}


@pytest.mark.parametrize(
    ("chip", "amperes"), [("sk9822", 18.3), ("sk6812-rgbw", 24.3), ("ws2815", 5.13)]
)
def test_the_worst_current_counts_unpatched_pixels(node, chip, amperes):
    node.configure(chain(300, [{"universe": 1, "pixels": 100}], chip=chip, device="virtual"))
    assert f"{amperes:.2f} A at worst" in ledd("check", node.config).stdout


def test_check_prints_the_sheet_the_rate_and_the_current(node):
    node.configure(chain(1024, clock="1MHz"))
    text = node.command("check").stdout
    assert (
        "carries 30.0" in text
        and "62.46 A" in text
        and re.search(r"7 +0:0:6 +1-12 +rgb +1021-1024", text)
    )
    (report,) = json.loads(node.command("check", "--json").stdout)["chains"]
    assert (report["max_fps"], report["worst_case_amperes"], len(report["patch"])) == (
        29.99,
        62.464,
        7,
    )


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


def test_the_demo_prints_plain_lines_without_a_terminal():
    demo = ledd("demo", "--for", "3s")
    assert demo.returncode == 0 and "\x1b" not in demo.stdout and "http://127.0.0.1:" in demo.stdout
    for expected in (
        r"sk9822: .* fps",
        r"sk9816: .* fps",
        "sACN.*in control",
        "Art-Net.*in control",
    ):
        assert re.search(expected, demo.stdout)


def test_the_demo_draws_in_a_terminal():
    screen = in_a_terminal("demo", "--for", "3s")
    assert len(set(re.findall(r"38;2;(\d+;\d+;\d+)m\N{FULL BLOCK}", screen))) > 20


@pytest.mark.parametrize("protocol", ["sacn", "artnet", "ddp"])
@pytest.mark.parametrize(("look", "pixel"), [("#0a141e", [10, 20, 30]), ("Green", [0, 64, 0])])
def test_send(node, protocol, look, pixel):
    node.start(chain(500, [{"universe": 3}]))
    where = ["--to", f"127.0.0.1:{node.ports[protocol]}", "--universe", "3"]
    where += ["--protocol", {"sacn": "E1.31", "artnet": "Art-Net"}.get(protocol, protocol)]
    assert ledd("send", look, *where, "--pixels", "500", "--for", "0.1s").returncode == 0
    node.shows(pixel * 500)


def test_monitor_shows_a_sources_name_as_text(node):
    node.start(chain(patch=[{"universe": 1}], name="[bold]bar"))
    node.send("artnet", packets.art_dmx(0, b"ab"))
    name = "[/red]\x1b[2J"

    def watch(run):
        node.send("sacn", packets.sacn(1, b"ab", name=name))
        screen = run()
        assert "\x1b[2J" not in screen and "[bold]bar" in screen
        return "[/red]\ufffd[2J" in screen

    until(lambda: watch(lambda: node.command("monitor", "--for", "0.1s").stdout))
    until(lambda: watch(lambda: in_a_terminal("monitor", node.url, "--for", "0.1s")))


@pytest.mark.parametrize(
    ("right", "wrong"),
    [
        ("pixels", "pixles"),
        ("chains:\n", "chains: [\n"),
        ("  token_file", "  colour: 1\n  token_file"),
    ],
)
def test_a_typo_in_the_file_does_not_hide_the_running_daemon(node, right, wrong):
    (node.folder / "token").write_text("s3cret")
    node.start(http={"token_file": "token"})
    node.config.write_text(node.config.read_text().replace(right, wrong).replace("c0", "new"))
    assert "c0" in node.command("monitor", "--for", "0.1s").stdout
    assert node.command("test", "red", "--chain", "c0", "--for", "0.3s").returncode == 0
    assert any(write.rgb == bytes([64, 0, 0] * 2) for write in node.writes())
    assert node.stop() == 0 and node.command("test", "red").returncode == 2


@pytest.mark.parametrize(
    ("given", "url"),
    [
        ("stage-left", "http://stage-left:9822"),
        ("10.0.0.5/", "http://10.0.0.5:9822"),
        ("pi.local:80", "http://pi.local:80"),
        ("fe80::1", "http://[fe80::1]:9822"),
        ("[::1]", "http://[::1]:9822"),
        ("[::1]:1", "http://[::1]:1"),
        ("https://proxy/pi", "https://proxy/pi"),
    ],
)
def test_a_bare_host_means_ledds_port(given, url):
    assert Client(given).url == url


def test_the_doctor_takes_the_daemons_word_that_a_chain_is_down(node, pi):
    node.fault("denied").touch()
    node.start()
    pi.write(f"dev/spidev{BUS}.0", "")
    assert "the service may not open" in pi.faults()[0]
    node.fault("denied").unlink()
    until(lambda: not pi.faults())


def test_monitor_without_a_daemon(node):
    refused = ledd("monitor", node.url)
    assert refused.returncode == 1 and "no ledd answers" in refused.stderr


@pytest.mark.parametrize("daemon", [True, False])
def test_a_pattern_shows_on_the_chosen_chain_and_ends(node, daemon):
    (node.folder / "token").write_text("s3cret")
    (node.start if daemon else node.configure)(chain(), chain(bus=1), http={"token_file": "token"})
    line = [LEDD, "test", "pixel", "2", "--chain", "c0", "--level", "50%", "--for", "1min"]
    with subprocess.Popen(
        [*line, "--config", node.config], env=node.env, stdout=subprocess.PIPE
    ) as test:
        try:
            node.shows([0, 0, 0, 128, 128, 128])
        finally:
            test.terminate()
        assert (b"Using the daemon" in test.stdout.read()) == daemon
    node.shows(bytes(6))
    assert test.returncode == 0 and not any(any(write.rgb) for write in node.writes(1))


def test_a_pattern_on_a_missing_bus_says_why(node):
    node.configure()
    node.fault("missing").touch()
    refused = node.command("test", "red")
    assert refused.returncode == 1 and "config.txt" in refused.stderr


def test_the_order_check_tells_what_to_write(node):
    node.start()
    # A strip that is really GRB, sent BGR: our red is its third byte, which it shows as blue.
    told = node.command("test", "order", input="blue\nblue\npink\nr\ngreen\n")
    assert told.returncode == 0 and "color_order: grb" in told.stdout


def test_init_from_flags_never_overwrites(node):
    assert (
        node.command("init", "--pixels", "60", "--chip", "sk9816", "--power-limit", "2A").returncode
        == 0
    )
    (made,) = json.loads(node.command("check", "--json").stdout)["chains"]
    assert (made["pixels"], made["chip"], made["power_limit_amperes"]) == (60, "sk9816", 2)
    before = node.config.read_text()
    assert (
        node.command("init", "--pixels", "9").returncode == 1 and node.config.read_text() == before
    )


def test_init_asks(node):
    assert node.command("init", input="\n144\nvirtual\n7\n\n").returncode == 0
    (made,) = json.loads(node.command("check", "--json").stdout)["chains"]
    assert (made["pixels"], made["device"], made["patch"][0]["universe"]) == (144, "virtual", 7)


def test_init_asks_again_after_a_wrong_answer(node):
    answers = "ws2812 ws2812b many 0 400 spi0 /dev/spi0 /dev/spidev0.0 0 63999 3 4000 0.1A 10A"
    made = node.command("init", input=answers.replace(" ", "\n") + "\n")
    assert made.returncode == 0 and "did you mean ws2812b?" in made.stdout
    (made,) = json.loads(node.command("check", "--file-only", "--json").stdout)["chains"]
    assert (made["chip"], made["pixels"], made["device"]) == ("ws2812b", 400, "/dev/spidev0.0")
    assert (made["patch"][0]["universe"], made["power_limit_amperes"]) == (3, 10)


def test_init_that_gets_no_answer_writes_nothing(node):
    assert node.command("init", input="sk9822\nmany\n").returncode == 1
    assert not node.config.exists()


def test_init_writes_nothing_wrong(node):
    refused = node.command("init", "--pixels", "5\n    fps: 1", "--chip", "sk9882")
    assert refused.returncode == 2 and "did you mean sk9822?" in refused.stderr
    assert not node.config.exists()


def test_the_doctor_tells_all_at_once_and_knows_its_own_daemon(node):
    node.configure(chain(5000, chip="sk9816"))
    with node.host.udp(port=node.ports["sacn"]):
        told = node.command("doctor")
    assert told.returncode == 1
    for words in (f"spidev{BUS}.0 is missing", "60088 bytes", f"sport = :{node.ports['sacn']}"):
        assert words in told.stdout
    assert "holds its ports" in node.start(chain(device="virtual")).command("doctor").stdout
