"""`irplab app`: the what-if page through Voilà, for this machine alone and behind a token."""

import hmac
import json
import secrets
import webbrowser
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler, decode_signed_value
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from irplab.app.keeping import usual_file
from irplab.teach.uploads import allow_large_uploads

_WATCH = f"<script>{Path(__file__).with_name('watch.js').read_text('utf-8')}</script>"
_REFUSED = "Open the address that irplab app printed, with its token."
# Only pictures, which is to say the map's tiles, may come from elsewhere. Voilà would fetch its icons' font.
_CONTENT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://127.0.0.1:* ws://localhost:*; "
    "img-src * data: blob:; frame-ancestors 'none'"
)


def _notebook(work: Path) -> dict[str, Any]:
    code = f"""
from pathlib import Path
from IPython.display import HTML, display
from irplab.app.page import ServedPage

page = ServedPage(Path({str(work)!r}))
display(page.view, HTML({_WATCH!r}))
"""
    cell: dict[str, Any] = {
        "cell_type": "code",
        "id": "page",
        "metadata": {},
        "execution_count": None,
        "outputs": [],
        "source": code,
    }
    kernel = {"name": "python3", "display_name": "Python", "language": "python"}
    metadata = {"title": "irplab: what if?", "kernelspec": kernel}
    return {"cells": [cell], "metadata": metadata, "nbformat": 4, "nbformat_minor": 5}


class _Stranger(Matcher):
    """Matches a request that has neither the token nor the cookie that a browser gets for it."""

    def __init__(self, token: str, secret: bytes) -> None:
        self._token, self._secret = token.encode(), secret

    def match(self, request: HTTPServerRequest) -> dict[str, Any] | None:
        has_token = any(hmac.compare_digest(given, self._token) for given in request.query_arguments.get("token", []))
        has_cookie = any(decode_signed_value(self._secret, name, each.value) for name, each in request.cookies.items())
        return None if has_token or has_cookie else {}


class _Refusal(RequestHandler):
    def prepare(self) -> None:
        self.set_status(403)
        self.finish(_REFUSED)


class _Entrance(RequestHandler):
    """Leads the first visitor who has a ticket to the address with the token."""

    def initialize(self, tickets: set[str], address: Callable[[], str]) -> None:
        self._tickets, self._address = tickets, address

    def get(self, ticket: str) -> None:
        if ticket not in self._tickets:
            self.set_status(403)
            self.finish(_REFUSED)
            return
        self._tickets.remove(ticket)
        self.redirect(self._address())


class _Page(TornadoVoilaHandler):
    async def prepare(self) -> None:
        await super().prepare()
        self.xsrf_token  # noqa: B018  reading it sets the cookie without which a closing page may not end its kernel


class _App(Voila):
    """Voilà itself serves files without asking for the token, and opens the browser without it."""

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        self.kernel_spec_manager.kernel_dirs = []  # which leaves the Python that we run in
        return settings

    def init_handlers(self) -> list[Any]:
        handlers = [
            (path, _Page if kind is TornadoVoilaHandler else kind, *more)
            for path, kind, *more in super().init_handlers()
        ]
        self.tickets = set[str]()
        entrance = (r"/open/(\w+)", _Entrance, {"tickets": self.tickets, "address": lambda: self.display_url})
        return [entrance, (_Stranger(self.token, self.cookie_secret), _Refusal), *handlers]

    @property
    def display_url(self) -> str:
        return f"{self.connection_url}?token={self.token}"

    def launch_browser(self) -> None:
        """Open a one-time address, since others on this machine could read the token on a command line.

        A private file that redirects would do that too, but Snap's browsers and WSL cannot open one (voila 1508, 773).
        """
        self.tickets.add(ticket := secrets.token_hex(24))
        Thread(target=webbrowser.open, args=(f"{self.connection_url}open/{ticket}",), daemon=True).start()


def open_app(port: int | None, browser: bool, work: Path | None = None) -> int:
    """Serve the page until Ctrl-C. Its root is an empty folder, so that no file of the user's is within reach."""
    with TemporaryDirectory(prefix="irplab-app-") as folder:
        notebook = Path(folder, "irplab.ipynb")
        notebook.write_text(json.dumps(_notebook(work or usual_file())), encoding="utf-8")
        settings = Config()
        settings.VoilaConfiguration.file_allowlist = []
        settings.VoilaConfiguration.extension_denylist = ["@jupyter/nbgrader"]  # it needs the whole of JupyterLab
        settings.MappingKernelManager.cull_idle_timeout = 60  # once its page is closed, and has not said so
        settings.MappingKernelManager.cull_interval = 15
        settings.KernelRestarter.restart_limit = 0  # a new kernel would have no page in it, so the page is to say so
        app = _App(
            config=settings,
            config_file_paths=[],  # or a voila.py in the working folder would be run
            notebook_path=str(notebook),
            ip="127.0.0.1",
            token=secrets.token_hex(24),
            open_browser=browser,
            tornado_settings=allow_large_uploads() | {"headers": {"Content-Security-Policy": _CONTENT_POLICY}},
            **({} if port is None else {"port": port, "port_retries": 0}),
        )
        app.initialize([])
        app.start()
    return 0
