"""Changes to the boot files. A Pi that cannot read them does not start, so nothing is half done.

New lines go at the end, under a section of their own: there they apply whatever section the file
ended in, and outweigh what stands above.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from difflib import unified_diff
from itertools import count
from typing import NamedTuple

from ledd.host._firmware import Firmware
from ledd.host._machine import Machine
from ledd.host._result import BootChange
from ledd.host._saving import NewRights, replace_file

# Debian, unlike Raspberry Pi OS, writes both boot files anew for each kernel, and adds these.
_KEPT_CONFIG = "/etc/default/raspi-firmware-custom"
_KEPT_CMDLINE = "/etc/default/raspi-extra-cmdline"
_GENERATED = re.compile(r"^#.*/etc/default/raspi-firmware", re.M)


class Edit(NamedTuple):
    file: str
    before: str
    after: str

    def lines(self) -> list[str]:
        """Those that go, with a -, and those that come, with a +."""
        diff = list(unified_diff(self.before.splitlines(), self.after.splitlines(), n=0))
        return [line for line in diff[2:] if not line.startswith("@@")]


def plan_edits(machine: Machine, changes: Sequence[BootChange]) -> list[Edit]:
    """Raises OSError if a file that must change cannot be read."""
    firmware = Firmware(machine)
    generated = bool(_GENERATED.search(machine.read(firmware.config_txt)))
    texts: dict[str, str] = {}

    def text(file: str) -> str:
        if file not in texts and (machine.has(file) or file not in (_KEPT_CONFIG, _KEPT_CMDLINE)):
            texts[file] = machine.path(file).read_bytes().decode(errors="surrogateescape")
        return texts.get(file, "")

    for line in {line for change in changes for line in change.drop}:
        rows = text(line.file).split("\n")
        rows[line.number] = f"#{rows[line.number]}"
        texts[line.file] = "\n".join(rows)
    if added := list(_block(machine, changes)):
        for file in (firmware.config_txt, _KEPT_CONFIG)[: 1 + generated]:
            texts[file] = _append(text(file), added)
    if bufsiz := max((change.bufsiz or 0 for change in changes), default=0):
        for file in (firmware.cmdline_txt, _KEPT_CMDLINE)[: 1 + generated]:
            texts[file] = _set_argument(text(file), "spidev.bufsiz", bufsiz)
    return [Edit(file, machine.read(file), after) for file, after in sorted(texts.items())]


def save_edits(machine: Machine, edits: Iterable[Edit]) -> Iterator[tuple[str, str | None]]:
    """Yields each file that is saved, with its backup. Raises OSError."""
    for edit in edits:
        if machine.read(edit.file) != edit.before:
            raise OSError(0, "it has changed meanwhile", edit.file)
        path, backup = machine.path(edit.file).resolve(), None
        like = path.stat() if path.exists() else NewRights(0o644)
        if path.exists():
            names = (f"{edit.file}.before-ledd{f'-{n}' * (n > 1)}" for n in count(1))
            backup = next(name for name in names if not machine.has(name))
            replace_file(machine.path(backup), edit.before.encode(errors="surrogateescape"), like)
        replace_file(path, edit.after.encode(errors="surrogateescape"), like)
        yield edit.file, backup


def awaits_reboot(machine: Machine) -> bool:
    boot = _boot(machine)
    return bool(boot) and _heading(boot) in machine.read(Firmware(machine).config_txt)


def _boot(machine: Machine) -> str:
    return machine.read("/proc/sys/kernel/random/boot_id")[:8]


def _heading(boot: str) -> str:
    """A Pi has no clock to date the change by, so it names the boot in which it was made."""
    return "# Added by ledd doctor --fix" + f", during boot {boot}" * bool(boot)


def _block(machine: Machine, changes: Sequence[BootChange]) -> Iterator[str]:
    common = dict.fromkeys(line for change in changes for line in change.add)
    own = dict.fromkeys(line for change in changes for line in change.add_for_model)
    if common or own:
        yield from (_heading(_boot(machine)), "[all]", *common)
    if own and machine.model:
        yield from (f"[{machine.model.sections[0]}]", *own, "[all]")


def _append(text: str, lines: list[str]) -> str:
    end = "\r\n" if "\r\n" in text else "\n"
    gap = "" if not text else end if text.endswith("\n") else 2 * end
    return text + gap + end.join(lines) + end


def _set_argument(text: str, name: str, value: int) -> str:
    """The firmware reads the first line alone."""
    first, rest = re.split(r"(?=\r?\n|\Z)", text, maxsplit=1)
    first, found = re.subn(rf"(?<!\S){re.escape(name)}=\S*", f"{name}={value}", first)
    if not found:
        # What follows a bare -- is for init.
        kernel, *init = re.split(r"(?= --(?: |$))", first.rstrip(), maxsplit=1)
        first = "".join([f"{kernel} {name}={value}".lstrip(), *init])
    return first + rest
