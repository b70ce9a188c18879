"""The user's own OSRM or Valhalla server. Positions go to its address, and to no other."""

import hashlib
import json
import time
from base64 import b64encode
from http.client import HTTPException
from typing import Any
from urllib.error import HTTPError
from urllib.parse import unquote, urlsplit, urlunsplit
from urllib.request import HTTPRedirectHandler, Request, build_opener

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.routing.roads.osrm import Osrm
from irplab.routing.roads.router import Refusal, Router, Vehicle
from irplab.routing.roads.valhalla import Valhalla

WAITS = (1, 2, 4)  # seconds before each further try
_MAY_PASS = (408, 429, 500, 502, 503, 504)  # the statuses that are worth another try


def on_server(address: str, vehicle: Vehicle, timeout: float) -> Router:
    """Return the router that answers there. No position is sent to find out which it is."""
    server = Server(address, timeout)
    try:
        if isinstance(status := server.ask("status", None), dict) and "tileset_last_modified" in status:
            return Valhalla(server.ask, server.name, vehicle, most_points=50)  # it takes 2,500 pairs by default
    except Refusal:
        pass  # OSRM has no such page
    try:
        server.ask("nearest/v1/driving/0,0", None)
    except Refusal as refusal:
        if refusal.code != "NoSegment":
            raise InputError(
                f"{server.host} answers as neither OSRM nor Valhalla ({refusal}). Check its address."
            ) from None
    if vehicle != Vehicle():
        raise InputError(
            f"{server.host} is an OSRM server, which routes only the vehicle that its map was prepared for. Leave out "
            "vehicle, weight, height and hazmat, or take Valhalla or a map file."
        )
    return Osrm(server.ask, server.name)


class _NoRedirects(HTTPRedirectHandler):
    def redirect_request(self, *_: Any) -> None:
        return None


class Server:
    """An address may hold a password or a key, so messages name only its host."""

    def __init__(self, address: str, timeout: float) -> None:
        try:
            parts = urlsplit(address.strip())
            is_address = parts.scheme in ("http", "https") and bool(parts.hostname) and parts.port != 0
        except ValueError:
            is_address = False
        if not is_address:
            raise InputError("server must be an address that starts with http, as in http://localhost:5000.")
        self.host, self._timeout, self._key = parts.netloc.rpartition("@")[2], timeout, parts.query
        self._root = urlunsplit((parts.scheme, self.host, parts.path.rstrip("/"), "", ""))
        self.name = f"server {hashlib.sha256(self._root.encode()).hexdigest()[:8]}"
        self._headers = {"User-Agent": "irplab", "Content-Type": "application/json"}
        if parts.username is not None:
            login = unquote(f"{parts.username}:{parts.password or ''}")
            self._headers["Authorization"] = f"Basic {b64encode(login.encode()).decode()}"

    def ask(self, path: str, request: Document | None) -> Any:
        """Return the answer's JSON. A `request` is posted."""
        address = f"{self._root}/{path}" + (f"{'&' if '?' in path else '?'}{self._key}" if self._key else "")
        asked = Request(address, None if request is None else json.dumps(request).encode(), self._headers)
        for wait in (0, *WAITS):
            time.sleep(wait)
            try:
                with build_opener(_NoRedirects).open(asked, timeout=self._timeout) as answer:
                    return json.load(answer)
            except HTTPError as error:
                if error.code not in _MAY_PASS:
                    raise _refusal(error) from None
                cause = f"HTTP {error.code} {error.reason}"
            except TimeoutError:
                cause = f"no answer within the timeout of {self._timeout:g} s"
            except (OSError, HTTPException) as error:
                cause = str(getattr(error, "reason", error))
            except ValueError:
                raise Refusal(None, "its answer is not JSON") from None
        raise InputError(f"{self.host} failed {1 + len(WAITS)} times: {cause}. Check its address, and that it runs.")


def _refusal(error: HTTPError) -> Refusal:
    try:
        said = json.load(error)
        return Refusal(said.get("error_code") or said["code"], str(said.get("error") or said["message"])[:200])
    except (ValueError, LookupError, AttributeError, OSError, HTTPException):
        moved = ", and positions are not sent on to another address" * (300 <= error.code < 400)
        return Refusal(error.code, f"HTTP {error.code} {error.reason}{moved}")
