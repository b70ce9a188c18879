"""A widget as a cell's output, with a picture for readers who have no kernel."""

import base64
from typing import Any

from irplab.core.inputs import Document


def with_still(view: Any, picture: bytes) -> Document:
    """Written out, since a widget of ipywidgets 7 cannot give this by itself."""
    live = {"version_major": 2, "version_minor": 0, "model_id": view.model_id}
    still = {"image/png": base64.b64encode(picture).decode()} if picture else {}
    return {"application/vnd.jupyter.widget-view+json": live, "text/plain": "<interactive figure>"} | still
