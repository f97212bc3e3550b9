"""`ledd init`."""

import json
import re
import sys
from pathlib import Path
from typing import Annotated

import typer

from ledd.cli._common import DEFAULT_CONFIG, WRONG_CALL, fail

_TEMPLATE = """\
# `ledd check` validates this file. Every key is in docs/config.md.
version: 1

http:
  # "0.0.0.0:9822" opens the page and the metrics to the network.
  listen: "127.0.0.1:9822"

chains:
  - device: {device}
    chip: {chip}
    pixels: {pixels}
    # Dim what the supply cannot feed:
    {power_limit}
    # Wrong colours? `ledd test order` tells what to write:
    # color_order: rgb
    patch:
      # Universe 1 is sACN 1 and Art-Net 0:0:0. A chain goes on into the next universes.
      - universe: {universe}
"""


def init(
    config: Annotated[
        Path, typer.Option("--config", "-c", help="Where to write it.")
    ] = DEFAULT_CONFIG,
    chip: Annotated[str | None, typer.Option(help="[default: sk9822]")] = None,
    pixels: Annotated[str | None, typer.Option(metavar="COUNT")] = None,
    device: Annotated[str | None, typer.Option(help="[default: /dev/spidev0.0]")] = None,
    universe: Annotated[str | None, typer.Option(metavar="FIRST", help="[default: 1]")] = None,
    power_limit: Annotated[str | None, typer.Option(metavar="CURRENT", help="As 4A.")] = None,
) -> None:
    """Write a first config from these flags. Without --pixels, it asks."""
    from ledd.chips import CHIPS
    from ledd.config import ConfigError, parse

    asks = pixels is None

    def answer(given: str | None, question: str, default: str | None) -> str:
        if given is None and asks:
            given = typer.prompt(question, default, show_default=bool(default), type=str)
        value = (given or default or "").strip()
        return value if re.fullmatch(r"[\w/. -]*", value) else json.dumps(value)

    try:
        if config.exists():
            fail(f"{config} exists already, and stays as it is; name another with --config")
        text = _TEMPLATE.format(
            chip=answer(chip, f"Which chip ({', '.join(CHIPS)})?", "sk9822"),
            pixels=answer(pixels, "How many pixels?", None),
            device=answer(device, "On which SPI device?", "/dev/spidev0.0"),
            universe=answer(universe, "From which universe?", "1"),
            power_limit=_limit(answer(power_limit, "What can the supply give (as 4A)?", "none")),
        )
        warnings = parse(text, config).warnings
        config.parent.mkdir(parents=True, exist_ok=True)
        with config.open("x", encoding="utf-8") as file:
            file.write(text)
    except ConfigError as error:
        fail("; ".join(problem.message for problem in error.problems), WRONG_CALL)
    except OSError as error:
        fail(f"cannot write {config}: {error.strerror}; use sudo, or name another with --config")
    for warning in warnings:
        print(warning, file=sys.stderr)
    print(f"Wrote {config}. Next: ledd doctor --config {config}")


def _limit(current: str) -> str:
    return "# power_limit: 4A" if current.lower() == "none" else f"power_limit: {current}"
