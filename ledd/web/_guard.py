"""Who may change the lights."""

import hmac
import socket
from ipaddress import IPv4Address, IPv6Address, ip_address
from urllib.parse import urlsplit

from aiohttp import web

_LOCAL_DOMAINS = (".local", ".lan", ".home.arpa", ".internal")  # which nobody can register
_PROXY_HEADERS = ("Forwarded", "X-Forwarded-For", "X-Real-IP")


def require_same_origin(request: web.Request) -> None:
    """A browser names the page that made a request. Other programs name none."""
    origin = request.headers.get("Origin")
    if origin is not None and origin.partition("://")[2].lower() != request.host.lower():
        raise web.HTTPForbidden(text="this request comes from another site's page\n")


def require_control(request: web.Request, token: str | None) -> None:
    require_same_origin(request)
    # A stranger can point any public name at us, and its page then passes for the same origin.
    host = _host_name(request.host)
    ours = host in ("localhost", socket.gethostname().lower())
    if token:
        if not (ours or _address(host) or "." not in host or host.endswith(_LOCAL_DOMAINS)):
            raise web.HTTPForbidden(text="for the controls, use this machine's address or name\n")
        _require_token(request, token)
        return
    proxied = any(header in request.headers for header in _PROXY_HEADERS)
    if proxied or not _is_loopback(request.remote or "") or not (ours or _is_loopback(host)):
        raise web.HTTPForbidden(
            text="the controls work only at this machine's own localhost;"
            " set http.token_file to use them from elsewhere\n"
        )


def _require_token(request: web.Request, token: str) -> None:
    scheme, _, given = request.headers.get("Authorization", "").partition(" ")
    matches = hmac.compare_digest(given.strip().encode(errors="replace"), token.encode())
    if scheme.lower() != "bearer" or not matches:
        message = "the controls need the token in http.token_file\n"
        raise web.HTTPUnauthorized(text=message, headers={"WWW-Authenticate": "Bearer"})


def _host_name(header: str) -> str:
    try:
        return urlsplit(f"//{header}").hostname or ""
    except ValueError:
        return header


def _address(text: str) -> IPv4Address | IPv6Address | None:
    try:
        return ip_address(text)
    except ValueError:
        return None


def _is_loopback(text: str) -> bool:
    address = _address(text)
    return address is not None and address.is_loopback
