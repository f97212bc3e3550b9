"""ledd as install.sh left it, on the real spidev and spi-bcm2835 drivers. check.sh runs this.

The checks share one boot, and run in order. Tracing is slower than the wire, so rates are low.
"""

import os
import re
import threading
import time
from contextlib import closing, contextmanager
from pathlib import Path
from random import Random

import pytest
import sacn
from guest import BROADCAST, CONSOLE, PATIENCE, PI, Guest
from stupidArtnet import StupidArtnet

from tests.support import packets
from tests.support.hosts import Host
from tests.support.node import until

CACHE = Path(__file__).parents[2] / "build" / "pi"
DRIVER = "/sys/bus/platform/drivers/spi-bcm2835"
RATE = 5  # frames a second from the console


@pytest.fixture(scope="module")
def console():
    with closing(Host()) as host:
        yield host


@pytest.fixture(scope="module")
def pi(console, tmp_path_factory):
    folder = tmp_path_factory.mktemp("pi")
    with closing(Guest(CACHE, os.environ["PI_SYSTEM"], console, folder)) as guest:
        guest.await_shell()
        guest.sh("until systemctl is-active --quiet ledd; do sleep 10; done")
        yield guest


@pytest.fixture(autouse=True)
def show_the_log(pi):
    yield
    print(pi.sh("journalctl --unit ledd --output cat --cursor-file /run/cursor"))


def wait(condition, what):
    return until(condition, what, seconds=PATIENCE / 2)


def log(pi):
    return pi.sh("sleep 1; journalctl --unit ledd --output cat")


def configure(pi, chain):
    """Returns the log's word on the reload."""

    def reloads():
        return re.findall("^reload.*", log(pi), re.M)

    before = len(reloads())
    pi.sh(f"""echo 'chains: [{{device: /dev/spidev0.0, {chain}}}]' >/etc/ledd/ledd.yaml
        systemctl kill --kill-whom main --signal HUP ledd""")
    return wait(lambda: reloads()[before:], "the reload")[0]


def look(pixels, seed):
    return Random(seed).randbytes(3 * pixels)


def universes(levels):
    return [levels[at : at + 510] for at in range(0, len(levels), 510)]


@contextmanager
def repeating(send):
    stop = threading.Event()

    def repeat():
        for number in range(RATE * PATIENCE):
            send(number % 256)
            if stop.wait(1 / RATE):
                return

    thread = threading.Thread(target=repeat)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


@contextmanager
def sacn_desk(console, levels):
    def send(sequence):
        for number, slots in enumerate(universes(levels), 1):
            packet = sacn.DataPacket(cid, "desk", number, tuple(slots), sequence=sequence)
            sock.sendto(bytes(packet.getBytes()), (packet.calculate_multicast_addr(), 5568))

    cid = tuple(Random(levels).randbytes(16))
    with console.udp(CONSOLE) as sock, repeating(send):
        yield


def wire(pi, seconds=3):
    with pi.capture() as transfers:
        time.sleep(seconds)
    return transfers


def comes(pi, read, expected):
    """Waits for a capture whose every transfer reads as expected, and returns that."""

    def capture():
        transfers = wire(pi)
        return transfers if {read(each) for each in transfers} == {expected} else None

    return wait(capture, "the look on the wire")


def sk9822(transfer):
    """32 zero bits; words of 111, five bits of current, blue, green and red; then zeros."""
    words = re.fullmatch(rb"(?s)\0{4}((?:\xff...)+)\0{4,}", transfer.data)
    return words and b"".join(words[1][at + 3 : at : -1] for at in range(0, len(words[1]), 4))


def pulses(transfer):
    """How long each is high, in ns."""
    return [
        1e9 * len(run) / transfer.hz
        for run in re.findall("1+", f"{int.from_bytes(transfer.data):b}")
    ]


def single_wire(transfer):
    bits = "".join("01"[ns > 500] for ns in pulses(transfer))
    return int(bits or "0", 2).to_bytes(-(-len(bits) // 8))


def grb(levels):
    return bytes(levels[at + n] for at in range(0, len(levels), 3) for n in (1, 0, 2))


def test_the_first_boot_after_installing_runs_the_show(pi, console):
    """400 WS2812B need SPI, the udev rule and a larger bufsiz. Nobody has edited a file."""
    assert wait(lambda: "is up on /dev/spidev0.0" in pi.sh("ledd doctor"), "the chain")
    with sacn_desk(console, levels := look(400, 0)):
        wait(lambda: grb(levels) in map(single_wire, wire(pi)), "the look on the wire")


def test_the_service_is_confined_and_has_real_time(pi):
    told = pi.sh("""pid=$(systemctl show ledd --value --property MainPID)
        ps -Lo uid,cls,rtprio,comm -p $pid; grep Seccomp: /proc/$pid/status""")
    assert re.search(r"[1-9]\d+ +FF +40 ledd chain", told) and re.search(r"Seccomp:\s+2", told)


def test_the_doctor_knows_the_board(pi):
    told = pi.sh("ledd doctor")
    assert re.search("this is a Raspberry Pi [23] Model B", told) and f"address {PI}" in told
    # The installer could not know the model. A Pi 2's core has one speed, and a Pi 3's two.
    assert ("core_freq=250" in told) == ("Pi 3" in told)
    assert "status 0" in pi.sh("ledd doctor --fix --yes; ledd doctor; echo status $?")


def test_multicast_sacn(pi, console):
    configure(pi, "chip: sk9822, pixels: 300, fps: 10")
    with sacn_desk(console, levels := look(300, 1)):
        assert {(t.hz, t.mode) for t in comes(pi, sk9822, levels)} == {(250e6 / 64, 0)}


def test_broadcast_artnet_and_a_poll(pi, console):
    desks = []
    for number, slots in enumerate(universes(levels := look(300, 2))):
        desks.append(console.call(StupidArtnet, BROADCAST, number, len(slots), broadcast=True))
        desks[-1].set(bytearray(slots))
    with repeating(lambda _: [desk.show() for desk in desks]):
        comes(pi, sk9822, levels)
    with console.udp(CONSOLE, 6454) as poller:
        poller.settimeout(PATIENCE)
        poller.sendto(packets.art_poll(), (PI, 6454))
        reply = poller.recv(999)
    assert ".".join(map(str, reply[10:14])) == PI
    assert reply[201:207].hex(":") == pi.sh("cat /sys/class/net/eth0/address").strip()


def test_it_outlives_its_controller_and_its_network_adapter(pi, console):
    usb = "/sys/bus/usb/drivers/cdc_ether"
    pi.sh(f"echo 3f204000.spi >{DRIVER}/unbind; echo 1-1.1:1.0 >{usb}/unbind")
    wait(lambda: "is down" in pi.sh("systemctl show ledd --property StatusText"), "the fault")
    pi.sh(f"echo 3f204000.spi >{DRIVER}/bind; echo 1-1.1:1.0 >{usb}/bind")
    with sacn_desk(console, levels := look(300, 3)):
        comes(pi, sk9822, levels)


def test_the_light_pipeline_agrees_with_its_formula(pi, console):
    configure(
        pi, "chip: sk9822, pixels: 300, fps: 10, gamma: 2.2, brightness: 80%, interpolate: on"
    )
    levels = look(300, 4)

    def is_near(transfer):
        pairs = zip(sk9822(transfer) or b"", levels, strict=False)
        return max((abs(a - 204 * (b / 255) ** 2.2) for a, b in pairs), default=9) < 0.51

    with sacn_desk(console, levels):
        comes(pi, is_near, True)


@pytest.mark.parametrize(
    ("chip", "high_0", "high_1"),
    [("sk9816", (200, 400), (800, 1000)), ("ws2811", (220, 380), (580, 1000))],
)
def test_single_wire_pulses_though_another_program_sets_the_clock(
    pi, console, chip, high_0, high_1
):
    configure(pi, f"chip: {chip}, pixels: 100, fps: 5")
    meddle = "import spidev; spidev.SpiDev(0, 0).max_speed_hz = 1000000"
    assert not pi.sh(f"/opt/ledd/current/bin/python -c '{meddle}'").strip()
    with sacn_desk(console, levels := look(100, 5)):
        transfers = comes(pi, single_wire, levels + b"\xff\xf0" * (chip == "sk9816"))
    short, long = sorted({ns for each in transfers for ns in pulses(each)})
    assert high_0[0] <= short <= high_0[1] and high_1[0] <= long <= high_1[1]


def test_a_ws2801_frame_is_one_transfer(pi, console):
    configure(pi, "chip: ws2801, pixels: 200, fps: 5")
    with sacn_desk(console, levels := look(200, 6)):
        assert {t.hz for t in comes(pi, lambda transfer: transfer.data, levels)} == {1e6}


def test_it_records_a_console_and_plays_without_it(pi, console):
    pi.sh("""echo 'http: {token_file: token, setup: true}
shows: {idle: take, fade: 0s}
chains: [{device: /dev/spidev0.0, chip: sk9822, pixels: 300, fps: 10}]' >/etc/ledd/ledd.yaml
        systemctl kill --kill-whom main --signal HUP ledd""")
    with sacn_desk(console, levels := look(300, 8)):
        comes(pi, sk9822, levels)
        assert "Stored take: 2.0 s" in pi.sh("ledd show record take --for 2s")
    pi.sh("systemctl restart ledd")
    comes(pi, sk9822, levels)


def test_a_reload_past_the_drivers_limit_is_refused(pi):
    assert "split the chain" in configure(pi, "chip: sk9816, pixels: 5454, fps: 1")


def test_a_stop_blanks_and_a_test_then_goes_straight_to_the_bus(pi, console):
    configure(pi, "chip: sk9822, pixels: 300, fps: 10")
    with sacn_desk(console, levels := look(300, 7)):
        comes(pi, sk9822, levels)
        with pi.capture() as transfers:
            assert "Result=success" in pi.sh("systemctl stop ledd; systemctl show ledd -p Result")
    assert sk9822(transfers[-1]) == bytes(900)
    with pi.capture() as transfers:
        pi.sh("ledd test red --for 2s")
    assert set(map(sk9822, transfers)) == {bytes(900), b"\x40\0\0" * 300}
