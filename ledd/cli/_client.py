"""Talks to a running daemon."""

import errno
import json
import re
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import HTTPRedirectHandler, ProxyHandler, Request, build_opener

_MAX_ANSWER = 16 * 1024 * 1024  # bytes
_PORT = 9822
_FIELDS = {"chains", "universes", "protocols", "diagnosis"}
_NOBODY = errno.ECONNREFUSED, errno.ENETUNREACH, errno.EHOSTUNREACH


class Absent(OSError):
    """Nothing listens there."""


class _Stay(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        """The token must go nowhere else."""


def _completed(address: str) -> str:
    host, slash, path = address.partition("/")
    if host.count(":") > 1 and not host.startswith("["):
        host = f"[{host}]"
    port = "" if re.search(r":[^]]*$", host) else f":{_PORT}"
    return f"http://{host}{port}{slash}{path}"


class Client:
    def __init__(self, url: str, token: str | None = None) -> None:
        self.url = (url if "://" in url else _completed(url)).rstrip("/")
        self._headers = {"Authorization": f"Bearer {token}"} if token else {}
        self._opener = build_opener(ProxyHandler({}), _Stay)

    def status(self) -> dict[str, Any]:
        status = self._call("GET", "/api/status")
        if not isinstance(status, dict) or not set(status) >= _FIELDS:
            raise OSError(f"what answers at {self.url} is not ledd")
        return status

    def override(self, **fields: object) -> None:
        self._call("PUT", "/api/override", json.dumps(fields).encode())

    def end_override(self, chain: str | None) -> None:
        query = urlencode({"chain": chain} if chain else {})
        self._call("DELETE", f"/api/override?{query}")

    def _call(self, method: str, route: str, body: bytes | None = None) -> Any:
        """Raises OSError with words for the user."""
        try:
            request = Request(self.url + route, body, self._headers, method=method)
            with self._opener.open(request, timeout=3) as answer:
                return json.loads(answer.read(_MAX_ANSWER) or "null")
        except HTTPError as error:
            reason = error.read(300).decode(errors="replace").strip()
            raise OSError(f"{self.url} answers {error.code}: {reason}") from None
        except (OSError, HTTPException, ValueError) as error:
            cause = getattr(error, "reason", error)
            kind = Absent if getattr(cause, "errno", None) in _NOBODY else OSError
            raise kind(f"no ledd answers at {self.url}: {cause}") from None
