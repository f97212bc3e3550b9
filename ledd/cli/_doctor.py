"""`ledd doctor`."""

import os
from typing import TYPE_CHECKING, Annotated

import typer

from ledd.cli._common import DEFAULT_CONFIG, RUN_TIME, WRONG_CALL, fail, load_settings, show_faults
from ledd.cli._options import Config
from ledd.text import printable

if TYPE_CHECKING:
    from ledd.host import Machine
    from ledd.host.doctor import Result


def doctor(
    config: Config = DEFAULT_CONFIG,
    fix: Annotated[
        bool, typer.Option("--fix", help="Offer to make the changes in the boot files.")
    ] = False,
    yes: Annotated[bool, typer.Option("--yes", "-y", help="With --fix, do not ask.")] = False,
) -> None:
    """Examine this Pi against the config, and say how to mend what is wrong."""
    from ledd.cli._client import Client
    from ledd.host import Machine
    from ledd.host.doctor import Grade, Result, examine
    from ledd.network import try_ports

    if yes and not fix:
        fail("--yes goes with --fix", WRONG_CALL)
    settings, machine = load_settings(config, warn=True), Machine()
    try:
        status, refusals = Client(settings.http.url).status(), []
    except OSError:
        status, refusals = None, try_ports(settings.inputs)
    results = list(examine(settings, machine, status, refusals))
    results += [Result(Grade.FAULT, each.cause, each.remedy) for each in show_faults(settings)]
    for result in results:
        print(f"{result.grade:<8}{printable(result.words)}{':' * bool(result.lines)}")
        for line in result.lines:
            print(f"{'':<10}{printable(line)}")
    if fix and _mend(machine, results, ask=not yes):
        results = [result for result in results if not result.change]
    elif not fix and any(result.change and result.lines for result in results):
        flag = f" --config {config}" * (config != DEFAULT_CONFIG)
        print(printable(f"`sudo ledd doctor --fix{flag}` offers to change the boot files."))
    raise typer.Exit(RUN_TIME if any(result.grade is Grade.FAULT for result in results) else 0)


def _mend(machine: "Machine", results: list["Result"], *, ask: bool) -> bool:
    """Returns whether the boot files are now as they should be."""
    from ledd.host.doctor import plan_edits, save_edits

    changes = [result.change for result in results if result.change]
    try:
        edits = plan_edits(machine, changes)
    except OSError as error:
        fail(f"cannot read {error.filename}: {error.strerror}; nothing has changed")
    for edit in edits:
        print(f"\n{printable(edit.file)}:")
        print(*(f"  {printable(line)}" for line in edit.lines()), sep="\n")
    if edits and ask and not _confirmed():
        print("Nothing has changed. `sudo ledd doctor --fix --yes` does it without asking.")
        return False
    try:
        for file, backup in save_edits(machine, edits):
            print(printable(f"Saved {file}{f'; the old one is {backup}' * bool(backup)}"))
    except OSError as error:
        remedy = (
            "run this with sudo" if os.geteuid() else "is the boot partition full or read-only?"
        )
        fail(f"cannot write {error.filename}: {error.strerror}; that file is as it was; {remedy}")
    if not edits:
        print("The boot files need no change.")
    if changes:
        print("Reboot for them to take effect: sudo reboot")
    return True


def _confirmed() -> bool:
    try:
        return typer.confirm("\nMake these changes?")
    except typer.Abort:
        print()
        return False
