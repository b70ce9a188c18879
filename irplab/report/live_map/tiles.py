"""The background of a map. It is the one thing that comes over the network."""

import os
from urllib.parse import urlsplit

import ipywidgets as widgets
from ipyleaflet import TileLayer

from irplab.core.errors import InputError
from irplab.core.text import html_text

OPEN_STREET_MAP = "https://tile.openstreetmap.org/{z}/{x}/{y}.png"
CREDIT = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors'
_FORM = f"The address of the tiles must start with http and hold {{z}}, {{x}} and {{y}}, as in {OPEN_STREET_MAP}"


class Tiles:
    """The map's background.

    Until the reader chooses, the background is on for the kit's examples and off for their own sites.
    """

    def __init__(self, choice: str | bool | None = None) -> None:
        """`choice` is an address, or whether to show one at all. IRPLAB_TILES may hold an address, or "off"."""
        from_outside = os.environ.get("IRPLAB_TILES", "")
        address = choice if isinstance(choice, str) else from_outside if from_outside not in ("", "off") else None
        if isinstance(choice, str) and not _is_address(choice):
            raise InputError(_FORM)
        self._chosen = choice is not None or from_outside == "off"
        self.switch = widgets.Checkbox(bool(choice), description="Background", indent=False, layout={"width": "auto"})
        self.address = widgets.Text(address or OPEN_STREET_MAP, continuous_update=False, layout={"width": "32em"})
        self.notice = widgets.HTML().add_class("irplab-fine")
        self.view = widgets.HBox([self.switch, self.notice], layout={"flex": "none"})
        self.switch.observe(self._choose, "value")
        self.address.observe(self._explain, "value")
        self._explain()

    def suggest(self, own_data: bool) -> None:
        if not self._chosen:
            self.switch.value = not own_data
            self._chosen = False

    def layer(self) -> TileLayer | None:
        address = self.address.value.strip()
        if not (self.switch.value and _is_address(address)):
            return None
        # Nearly all providers draw OpenStreetMap's data.
        credit = CREDIT if address == OPEN_STREET_MAP else f"{html_text(urlsplit(address).hostname or '')}, {CREDIT}"
        return TileLayer(url=address, attribution=credit, opacity=0.6, max_zoom=22, max_native_zoom=19)

    def _choose(self, _change: object) -> None:
        self._chosen = True

    def _explain(self, _change: object = None) -> None:
        address = self.address.value.strip()
        said = f"Fetching it shows this area to {urlsplit(address).hostname}." if _is_address(address) else _FORM
        self.notice.value = html_text(said)


def _is_address(text: str) -> bool:
    try:
        parts = urlsplit(text)
    except ValueError:
        return False
    return parts.scheme in ("http", "https") and all(f"{{{axis}}}" in text for axis in "zxy")
