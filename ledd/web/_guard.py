"""Who may change the lights."""

import hmac
import socket
from ipaddress import ip_address
from urllib.parse import urlsplit

from aiohttp import web

_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")


def require_same_origin(request: web.Request) -> None:
    """A browser names the page that made a request. Other programs name none."""
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2].lower() != request.host.lower():
        raise web.HTTPForbidden(text="this request comes from another site's page\n")


def require_control(request: web.Request, token: str | None) -> None:
    require_same_origin(request)
    if token:
        scheme, _, given = request.headers.get("Authorization", "").partition(" ")
        matches = hmac.compare_digest(given.strip().encode(errors="replace"), token.encode())
        if scheme.lower() != "bearer" or not matches:
            message = "the controls need the token in http.token_file\n"
            raise web.HTTPUnauthorized(text=message, headers={"WWW-Authenticate": "Bearer"})
        return
    proxied = any(header in request.headers for header in _PROXY_HEADERS)
    if proxied or not _is_loopback(request.remote or "") or not _names_us(request.host):
        raise web.HTTPForbidden(
            text="the controls work only at this machine's own localhost;"
            " set http.token_file to use them from elsewhere\n"
        )


def _is_loopback(address: str) -> bool:
    try:
        return ip_address(address.removeprefix("::ffff:")).is_loopback
    except ValueError:
        return False


def _names_us(host: str) -> bool:
    """Any other name may be a stranger's, pointed at 127.0.0.1 to pass for the same origin."""
    try:
        name = urlsplit(f"//{host}").hostname or ""
    except ValueError:
        return False
    return name in ("localhost", socket.gethostname().lower()) or _is_loopback(name)
