"""Every route."""

from collections.abc import Awaitable, Callable
from importlib.resources import files

from aiohttp import web
from prometheus_client import CollectorRegistry, ProcessCollector, generate_latest

from ledd.status import Collector
from ledd.web._export import ExportRoute
from ledd.web._guard import Guard
from ledd.web._live import Live
from ledd.web._node import Node
from ledd.web._override import OverrideRoutes
from ledd.web._setup import SetupRoutes
from ledd.web._shows import ShowRoutes

_MAX_BODY = 4096  # bytes, until the caller is known
_STUCK = 2.0  # s without progress that make a writer unhealthy
_METRICS_TYPE = "text/plain; version=0.0.4; charset=utf-8"
_TYPES = {"html": "text/html", "css": "text/css", "js": "text/javascript", "svg": "image/svg+xml"}
_HEADERS = {
    "Cache-Control": "no-store",
    "Content-Security-Policy": "default-src 'self'; frame-ancestors 'none'; base-uri 'none'",
    "X-Content-Type-Options": "nosniff",
}


def make_app(node: Node, live: Live) -> web.Application:
    registry = CollectorRegistry()
    registry.register(Collector(node.snapshot))
    ProcessCollector(registry=registry)

    async def metrics(_: web.Request) -> web.Response:
        return web.Response(body=generate_latest(registry), headers={"Content-Type": _METRICS_TYPE})

    async def health(_: web.Request) -> web.Response:
        if stuck := node.outputs.stuck(_STUCK):
            return web.Response(status=503, text=f"stuck: {', '.join(stuck)}\n")
        return web.Response(text="ok\n")

    async def status(_: web.Request) -> web.Response:
        return web.json_response(text=live.status_json())

    async def add_headers(_: web.Request, response: web.StreamResponse) -> None:
        response.headers.update(_HEADERS)

    guard = Guard(node)
    override, setup = OverrideRoutes(node, guard), SetupRoutes(node, guard)
    shows = ShowRoutes(node, guard)
    app = web.Application(client_max_size=_MAX_BODY)
    app.add_routes(
        [
            web.get("/", _static("index.html")),
            web.get("/metrics", metrics),
            web.get("/healthz", health),
            web.get("/api/status", status),
            web.get("/api/live", live.serve),
            web.get("/api/export/{kind}", ExportRoute(node).get),
            web.put("/api/override", override.put),
            web.delete("/api/override", override.delete),
            web.get("/api/config", setup.get),
            web.put("/api/config", setup.put),
            web.get("/api/shows", shows.list),
            web.get("/api/shows/{name:[^/]+}", shows.get),
            web.put("/api/shows/{name:[^/]+}", shows.put),
            web.delete("/api/shows/{name:[^/]+}", shows.delete),
            web.put("/api/playback", shows.play),
            web.delete("/api/playback", shows.stop),
            web.put("/api/recording", shows.record),
            web.delete("/api/recording", shows.end_recording),
            web.get("/api/page/access", setup.access),
            web.get("/api/page/schema", setup.schema),
            web.post("/api/page/draft", setup.draft),
            web.get("/api/page/versions", setup.versions),
            web.get("/api/page/versions/{number:[0-9]{1,9}}", setup.version),
            web.post("/api/page/maps", setup.add_map),
            *(
                web.get(f"/static/{file.name}", _static(file.name))
                for file in (files(__package__) / "static").iterdir()
            ),
        ]
    )
    app.on_response_prepare.append(add_headers)
    app.on_shutdown.append(live.close)
    return app


def _static(name: str) -> Callable[[web.Request], Awaitable[web.Response]]:
    body = (files(__package__) / "static" / name).read_bytes()
    kind = _TYPES.get(name.rpartition(".")[2])

    async def serve(_: web.Request) -> web.Response:
        return web.Response(body=body, content_type=kind, charset="utf-8")

    return serve
