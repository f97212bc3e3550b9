"""Examines this machine against the settings. It opens no bus and sends nothing."""

import getpass
import grp
import os
import re
import socket
import stat
from collections.abc import Iterator
from contextlib import suppress
from enum import StrEnum
from pathlib import Path

from ledd import _host
from ledd.chips import SingleWire
from ledd.config import ChainSettings, Settings
from ledd.network import RECEIVE_BUFFER, try_ports

_CONFIG_TXT = "add to /boot/firmware/config.txt, and reboot:"
_A_PACKET = 2304  # bytes that the kernel charges for a queued datagram, on common drivers
_FRAMES_QUEUED = 8  # that the buffer should hold: about 0.2 s


class Grade(StrEnum):
    OK = "ok"
    ADVICE = "advice"
    FAULT = "FAULT"


class Result:
    def __init__(self, grade: Grade, finding: str, *remedy: str) -> None:
        self.grade = grade
        self.finding = finding
        self.remedy = remedy  # lines to copy


def examine(
    settings: Settings, *, daemon_is_running: bool, root: Path = Path("/")
) -> Iterator[Result]:
    model = _host.read_text(root / "proc/device-tree/model").rstrip("\0")
    found = re.search(r"Raspberry Pi (?:Compute Module )?([345])", model)
    generation = int(found[1]) if found else None
    if not model.startswith("Raspberry Pi"):
        yield Result(
            Grade.ADVICE, "this is not known to be a Raspberry Pi; the advice below assumes one"
        )
    for chain in settings.chains:
        if chain.spi:
            yield _device(chain, chain.spi[0], generation, root)
            if isinstance(chain.strip.chip.wire, SingleWire):
                yield _bufsiz(chain, root)
                yield from _timing(chain, chain.spi[0], generation, root)
    yield _receive_buffer(settings, root)
    yield from _network(settings, daemon_is_running)


def _device(chain: ChainSettings, bus: int, generation: int | None, root: Path) -> Result:
    node = root / chain.device.lstrip("/")
    if bus == 10 and generation == 5:
        return Result(
            Grade.FAULT, f"{chain.device} is the boot EEPROM; write:", "device: /dev/spidev0.0"
        )
    if not node.exists():
        line = _host.enable_line(bus, pi_5=generation == 5)
        return Result(Grade.FAULT, f"{chain.device} is missing, as SPI is off; {_CONFIG_TXT}", line)
    status, group = node.stat(), None
    with suppress(KeyError):
        group = grp.getgrgid(status.st_gid).gr_name
    both = stat.S_IRGRP | stat.S_IWGRP
    for_spi = group == "spi" and status.st_mode & both == both
    mend = f"sudo chgrp spi {chain.device} && sudo chmod 660 {chain.device}"
    if not os.access(node, os.R_OK | os.W_OK):
        join = f"sudo usermod -aG spi {getpass.getuser()}"
        finding = f"this user may not write to {chain.device}; run this, and log in again:"
        return Result(Grade.FAULT, finding, *([join] if for_spi else [mend, join]))
    if not for_spi and not status.st_mode & stat.S_IWOTH:
        return Result(
            Grade.ADVICE, f"the service's spi group may not write to {chain.device}; run:", mend
        )
    return Result(Grade.OK, f"{chain.device} is there, and this user may write to it")


def _bufsiz(chain: ChainSettings, root: Path) -> Result:
    need, allowed = chain.strip.frame_bytes, _host.spidev_bufsiz(root)
    finding = f"chain {chain.name} needs transfers of {need} bytes, and the kernel allows {allowed}"
    if need > allowed:
        return Result(Grade.FAULT, f"{finding};", _host.BUFSIZ_REMEDY)
    return Result(Grade.OK, finding)


def _timing(chain: ChainSettings, bus: int, generation: int | None, root: Path) -> Iterator[Result]:
    if generation == 5:  # every bus has DMA, and a clock apart from the core's
        return
    chip = chain.strip.chip.name
    if bus != 0:
        finding = (
            f"before the Pi 5 only SPI0 has DMA, and gaps garble the {chip}; move it, and write:"
        )
        yield Result(Grade.FAULT, finding, "device: /dev/spidev0.0")
    firmware = _firmware_settings(root, generation)
    # With the defaults a Pi 4's core swings between 200 and 500 MHz, and earlier ones from 250 up.
    busy, idle = ("500", "200") if generation == 4 else ("400", "250")
    pinned = firmware.get("core_freq", busy) == firmware.get("core_freq_min", idle)
    if pinned or "1" in (firmware.get("force_turbo"), firmware.get("core_freq_fixed")):
        yield Result(Grade.OK, "the core clock is pinned")
    else:
        lines = ["core_freq=500", "core_freq_min=500"] if generation == 4 else ["core_freq=250"]
        finding = f"the core clock is not pinned, and the {chip}'s timing follows it; {_CONFIG_TXT}"
        yield Result(Grade.FAULT, finding, *lines)


def _firmware_settings(root: Path, generation: int | None) -> dict[str, str]:
    """Those of config.txt that apply to this model."""
    texts = (_host.read_text(root / boot / "config.txt") for boot in ("boot/firmware", "boot"))
    ours = (
        ("all", f"pi{generation}") if generation else ("all", "pi0", "pi02", "pi0w", "pi1", "pi2")
    )
    settings, applies = {}, True
    for line in next(filter(None, texts), "").splitlines():
        line = line.partition("#")[0].strip().lower()
        if line.startswith("["):
            applies = line.strip("[]") in ours
        elif applies:
            key, _, value = line.partition("=")
            settings[key.strip()] = value.strip()
    return settings


def _receive_buffer(settings: Settings, root: Path) -> Result:
    limit = int(_host.read_text(root / "proc/sys/net/core/rmem_max") or RECEIVE_BUFFER)
    universes = len({universe for chain in settings.chains for universe in chain.patch.universes})
    if limit >= RECEIVE_BUFFER:
        return Result(Grade.OK, "receive buffers can be as large as ledd asks")
    # The kernel doubles the limit for its own bookkeeping.
    grade = Grade.FAULT if 2 * limit < universes * _A_PACKET * _FRAMES_QUEUED else Grade.ADVICE
    line = f"net.core.rmem_max={RECEIVE_BUFFER}"
    mend = f"echo {line} | sudo tee /etc/sysctl.d/60-ledd.conf && sudo sysctl --system"
    return Result(
        grade, f"receive buffers stop at {limit} bytes, so a burst can be lost; run:", mend
    )


def _network(settings: Settings, daemon_is_running: bool) -> Iterator[Result]:
    present = [name for _, name in socket.if_nameindex()]
    for name in settings.inputs.missing(present):
        finding = f"there is no interface {name}; plug it in, or choose from:"
        yield Result(Grade.FAULT, finding, f"interfaces: [{', '.join(present)}]")
    if daemon_is_running:
        yield Result(Grade.OK, f"ledd is running at {settings.http.url}/ and holds its ports")
        return
    faults: list[Result] = [
        Result(Grade.FAULT, str(error), f"to see who has it: sudo ss -ulpn 'sport = :{error.port}'")
        for error in try_ports(settings.inputs)
    ]
    http = settings.http
    try:
        family = socket.AF_INET6 if ":" in http.host else socket.AF_INET
        socket.create_server((http.host, http.port), family=family).close()
    except OSError as error:
        finding = f"cannot serve HTTP on port {http.port}: {os.strerror(error.errno or 0)}"
        who = f"to see who has it: sudo ss -tlpn 'sport = :{http.port}'"
        faults.append(
            Result(Grade.FAULT, f"{finding}; stop the other program, or change http.listen", who)
        )
    yield from faults or [Result(Grade.OK, "the ports are free")]
