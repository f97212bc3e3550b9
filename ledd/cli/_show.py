"""`ledd show`."""

import os
import signal
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any
from urllib.parse import quote

import typer

from ledd.cli._common import DEFAULT_CONFIG, WRONG_CALL, fail
from ledd.cli._options import Config, read_option, read_seconds
from ledd.text import printable

if TYPE_CHECKING:
    from ledd.cli._client import Client

Name = Annotated[str, typer.Argument(help="The show.")]
Replace = Annotated[bool, typer.Option("--replace", help="Overwrite a show of that name.")]

_SLOW = 3600.0  # s for a Pi to check or finish a long show
_DOING = {"playback": ", playing", "recording": ", being recorded"}

app = typer.Typer(no_args_is_help=True, help="Play, record and keep the running daemon's shows.")


@app.command("list")
def list_shows(config: Config = DEFAULT_CONFIG) -> None:
    """List the shows, and say which plays."""
    with _daemon(config, with_token=False) as daemon:
        shows, status = daemon.call("GET", "/api/shows", seconds=_SLOW), daemon.status()
    doing = {status[key]["show"]: word for key, word in _DOING.items() if status[key]}
    width = max((len(show["name"]) for show in shows), default=0)
    for show in shows:
        _say(f"{show['name']:<{width}}  {_about(show)}{doing.get(show['name'], '')}")
    if not shows:
        print("There are no shows. `ledd show add` and `ledd show record` make one.")


@app.command()
def add(
    file: Annotated[Path, typer.Argument(help="An FSEQ file.", readable=False)],
    name: Annotated[str | None, typer.Argument(help="By default, the file's.")] = None,
    replace: Replace = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Check a file from xLights, FPP or ledd, and store it."""
    route = _route(name or file.name)
    try:
        body = file.open("rb")
    except OSError as error:
        fail(f"cannot read {file}: {error.strerror}", WRONG_CALL)
    headers = {} if replace else {"If-None-Match": "*"}
    if file.is_file():  # and not a pipe
        headers["Content-Length"] = str(os.fstat(body.fileno()).st_size)
    with body, _daemon(config) as daemon:
        show = daemon.call("PUT", route, body, headers, seconds=_SLOW)
    _say(f"Stored {show['name']}: {_about(show)}")


@app.command()
def remove(name: Name, config: Config = DEFAULT_CONFIG) -> None:
    """Delete a show."""
    route = _route(name)
    with _daemon(config) as daemon:
        daemon.call("DELETE", route, seconds=_SLOW)
    _say(f"Removed {name}.")


@app.command()
def play(
    name: Name,
    loop: Annotated[
        bool | None, typer.Option("--loop/--once", help="[default: once; a single look stays]")
    ] = None,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Start a show. It goes on after this command."""
    with _daemon(config) as daemon:
        playing = daemon.call("PUT", "/api/playback", {"show": name, "loop": loop}, seconds=_SLOW)
        findings = daemon.status()["diagnosis"]
    _say(f"Playing {playing['show']} {'until it is stopped' if playing['loop'] else 'once'}.")
    for finding in findings:
        if finding["kind"] in ("show_outranked", "show_unpatched"):
            _say(f"{finding['message']} {finding['remedy']}")


@app.command()
def stop(
    recording: Annotated[
        bool, typer.Option("--recording", help="End the recording instead.")
    ] = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Stop the show. The idle show comes back."""
    with _daemon(config) as daemon:
        if recording:
            saved = daemon.call("DELETE", "/api/recording", seconds=_SLOW)
            if saved:
                _tell_of(saved)
            else:
                print("Nothing was being recorded.")
            return
        status = daemon.status()
        daemon.call("DELETE", "/api/playback", seconds=_SLOW)
    if (before := status["playback"]) and before["started_by"] == "idle":
        _say(f"Only the idle show was playing, and {before['show']} goes on.")
    else:
        _say(f"Stopped {before['show']}." if before else "No show was playing.")
    if status["recording"]:
        print("The recording goes on; `ledd show stop --recording` ends it.")


@app.command()
def record(
    name: Name,
    duration: Annotated[
        str | None, typer.Option("--for", metavar="TIME", help="How long; otherwise until Ctrl-C.")
    ] = None,
    wait: Annotated[bool, typer.Option("--wait", help="Begin at the first change.")] = False,
    trim: Annotated[bool, typer.Option("--trim", help="Cut off its dark ends.")] = False,
    dissolve: Annotated[
        str | None, typer.Option(metavar="TIME", help="For a loop: blend its end into its start.")
    ] = None,
    replace: Replace = False,
    config: Config = DEFAULT_CONFIG,
) -> None:
    """Record what the consoles send."""
    order: dict[str, object] = {"show": name, "replace": replace, "wait": wait, "trim": trim}
    order["seconds"] = read_seconds(duration) if duration else None
    order["dissolve"] = read_seconds(dissolve, "--dissolve") if dissolve else 0
    for number in (signal.SIGINT, signal.SIGTERM):  # a lost terminal leaves it running
        signal.signal(number, signal.default_int_handler)
    with _daemon(config) as daemon:
        name = daemon.call("PUT", "/api/recording", order, seconds=_SLOW)["show"]
        saved = None
        try:
            _say(f"Recording {name}{' from the first change' * wait}. Ctrl-C ends it.")
            while (daemon.status()["recording"] or {}).get("show") == name:
                time.sleep(0.5)
        except KeyboardInterrupt:
            saved = daemon.call("DELETE", "/api/recording", seconds=_SLOW)
        _tell_of(saved or daemon.status()["last_recording"])


@app.command()
def snapshot(name: Name, replace: Replace = False, config: Config = DEFAULT_CONFIG) -> None:
    """Store the look that is on the pixels now, as a show."""
    order = {"show": name, "seconds": 0, "replace": replace}
    with _daemon(config) as daemon:
        saved = daemon.call("PUT", "/api/recording", order, seconds=_SLOW)
    _say(f"Stored the look as {saved['show']}.")


@contextmanager
def _daemon(config: Path, *, with_token: bool = True) -> Iterator["Client"]:
    from ledd.cli._client import find_daemon

    try:
        client, status = find_daemon(config, with_token=with_token)
        if "playback" not in status:
            fail(f"the daemon is version {status['version']}, which has no shows; restart it")
        yield client
    except OSError as error:
        fail(str(error).replace("ask to replace it", "use --replace"))


def _route(name: str) -> str:
    from ledd.config import show_name

    return f"/api/shows/{quote(read_option('the name', show_name, name), safe='')}"


def _about(show: dict[str, Any]) -> str:
    if show["error"]:
        return str(show["error"])
    length = "one look" if show["frames"] == 1 else f"{show['seconds']:.1f} s"
    return f"{length}, {show['channels']} channels, {show['bytes'] / 1e6:.2f} MB"


def _tell_of(saved: dict[str, Any] | None) -> None:
    if not saved:
        fail("the recording was ended from elsewhere; see `ledd show list`")
    if saved["seconds"]:
        _say(f"Stored {saved['show']}: {saved['seconds']:.1f} s")
    if saved["error"] or not saved["seconds"]:
        fail(saved["error"] or "no level has changed, so nothing is stored")


def _say(text: str) -> None:
    print(printable(text), flush=True)
