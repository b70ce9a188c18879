"""`irplab app`: the what-if page through Voilà, for this machine alone and behind a token."""

import hmac
import json
import secrets
import webbrowser
from html import escape
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread
from typing import Any

from tornado.httputil import HTTPServerRequest
from tornado.routing import Matcher
from tornado.web import RequestHandler, decode_signed_value
from traitlets.config import Config
from voila.app import Voila

from irplab.teach.uploads import allow_large_uploads

_NOTEBOOK = {
    "cells": [
        {"cell_type": "code", "id": "page", "metadata": {}, "execution_count": None, "outputs": []}
        | {"source": "from irplab.teach.what_if import WhatIf\n\npage = WhatIf()\npage.view"}
    ],
    "metadata": {
        "title": "irplab: what if?",
        "kernelspec": {"name": "python3", "display_name": "Python", "language": "python"},
    },
    "nbformat": 4,
    "nbformat_minor": 5,
}
# Only pictures, which is to say the map's tiles, may come from elsewhere. Voilà would fetch its icons' font.
_CONTENT_POLICY = (
    "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob: ws://127.0.0.1:* ws://localhost:*; "
    "img-src * data: blob:; frame-ancestors 'none'"
)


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
        self.finish("Open the address that irplab app printed, with its token.")


class _App(Voila):
    """Voilà itself serves files without asking for the token, and opens the browser without it."""

    def init_settings(self) -> dict[str, Any]:
        settings = super().init_settings()
        self.kernel_spec_manager.kernel_dirs = []  # which leaves the Python that we run in
        return settings

    def init_handlers(self) -> list[Any]:
        return [(_Stranger(self.token, self.cookie_secret), _Refusal), *super().init_handlers()]

    @property
    def display_url(self) -> str:
        return f"{self.connection_url}?token={self.token}"

    def launch_browser(self) -> None:
        """Open the page by way of a private file, since others on this machine could read a token on a command line."""
        page = Path(self.connection_dir, "open.html")
        page.write_text(f'<meta http-equiv="refresh" content="0;url={escape(self.display_url)}">', encoding="utf-8")
        Thread(target=webbrowser.open, args=(page.as_uri(),), daemon=True).start()


def open_app(port: int | None, browser: bool) -> int:
    """Return its root is an empty folder, so that no file of the working folder is within reach."""
    with TemporaryDirectory(prefix="irplab-app-") as folder:
        notebook = Path(folder, "irplab.ipynb")
        notebook.write_text(json.dumps(_NOTEBOOK), encoding="utf-8")
        settings = Config()
        settings.VoilaConfiguration.file_allowlist = []
        settings.VoilaConfiguration.extension_denylist = ["@jupyter/nbgrader"]  # it needs the whole of JupyterLab
        settings.MappingKernelManager.cull_idle_timeout = 3600  # once its page is closed, and has not said so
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
