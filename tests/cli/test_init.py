"""`ledd init`."""

import json


def test_init_from_flags_never_overwrites(node):
    flags = "--pixels", "60", "--chip", "sk9816", "--power-limit", "2A"
    assert node.command("init", *flags).returncode == 0
    (made,) = json.loads(node.command("check", "--json").stdout)["chains"]
    assert (made["pixels"], made["chip"], made["power_limit_amperes"]) == (60, "sk9816", 2)
    before = node.config.read_text()
    assert node.command("init", "--pixels", "9").returncode == 1
    assert node.config.read_text() == before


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
