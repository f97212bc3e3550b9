"""Findings about data that reaches the right universe, but does not suit the patch."""

from collections import defaultdict
from collections.abc import Iterator

from ledd.status._finding import MAX_OF_A_KIND, Finding, Fix
from ledd.status._misfits import ZEROS
from ledd.status._snapshot import Misfit, Snapshot
from ledd.text import named


def packing(snapshot: Snapshot) -> Iterator[Finding]:
    by_kind: defaultdict[str, list[Misfit]] = defaultdict(list)
    for misfit in sorted(snapshot.misfits, key=lambda each: not each.sure):
        by_kind[misfit.kind].append(misfit)
    for kind, misfits in by_kind.items():
        for misfit in misfits[:MAX_OF_A_KIND]:
            who = named(misfit.name, misfit.address)
            words = _WORDS[kind](misfit, who, snapshot.numbering.describe(misfit.universes))
            yield Finding(
                kind, "warning" if misfit.sure else "info", *words, _fix(misfit), misfit.key
            )


def _fix(misfit: Misfit) -> Fix | None:
    if not (misfit.write and misfit.key):
        return None
    name, value = misfit.write.split(": ")
    return Fix.of("Make the patch suit the console", (*misfit.key, name), value)


def _or_write(misfit: Misfit) -> str:
    entry = f"in the patch entry of chain {misfit.chain} that reads universe {misfit.universes[0]}"
    return f", or write `{misfit.write}` {entry}." if misfit.write else "."


def _uses_512(misfit: Misfit, who: str, where: str) -> tuple[str, str]:
    message = f"{who} uses 512 channels of {where}, where chain {misfit.chain} reads 510."
    mend = f"the console to 510 channels a universe{_or_write(misfit)}"
    if misfit.sure:
        return f"{message} Colours after that point are shifted.", f"Set {mend}"
    return message, f"If that is no other fixture, and colours shift after that point, set {mend}"


def _short_universe(misfit: Misfit, who: str, where: str) -> tuple[str, str]:
    message = (
        f"{who} sends fewer channels on {where} than chain {misfit.chain} reads,"
        " so some pixels get nothing."
    )
    if misfit.sure:
        return message, f"Have the console fill each universe before the next{_or_write(misfit)}"
    remedy = "If those pixels should be lit, have the console fill each universe before the next"
    if misfit.write:
        return message, remedy + _or_write(misfit)
    return message, f"{remedy}, or give each universe a patch entry with the console's pixel count."


def _ddp_rgbw(misfit: Misfit, who: str, _: str) -> tuple[str, str]:
    message = (
        f"{who} sends DDP as RGBW, and chain {misfit.chain} reads RGB, so colours are shifted."
    )
    return message, f"Set the sender to RGB{_or_write(misfit)}"


def _all_zero(misfit: Misfit, who: str, where: str) -> tuple[str, str]:
    return (
        f"{who} has sent chain {misfit.chain} nothing but zeros for over {ZEROS:g} s.",
        "If it should be lit, look at the console's grand master and blackout, at the fixtures'"
        f" intensity, and that they are patched to {where}.",
    )


_WORDS = {
    "uses_512": _uses_512,
    "short_universe": _short_universe,
    "ddp_rgbw": _ddp_rgbw,
    "all_zero": _all_zero,
}
