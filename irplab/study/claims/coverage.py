"""Every table and figure of the five texts. Those with results are in `tables.toml`, and the others are here."""

import tomllib
from pathlib import Path
from typing import NamedTuple

TABLES: dict[str, dict[str, dict[str, str]]] = tomllib.loads(
    Path(__file__).with_name("tables.toml").read_text(encoding="utf-8")
)


class Text(NamedTuple):
    title: str
    models: tuple[str, ...]  # whose rows may name its tables and figures
    items: str  # all that it has
    without_rows: dict[str, str]  # why, and which


_NOTATION, _INPUTS, _DRAWINGS = "Notation", "Inputs", "Drawings that explain"
_LOST = "Lost in our copy"
TEXTS = (
    Text(
        "The thesis",
        ("classic", "consistent", "continuous", "intraday"),
        "Tables 2.1 to 2.11 and 3.1 to 3.12 and 4.1 to 4.6, Figures 2.1 to 2.5 and 3.1 to 3.2 and 4.1 to 4.3",
        {
            _NOTATION: "Tables 2.1 and 3.1",
            _INPUTS: "Tables 2.2 and 2.3, Table 3.2",
            _DRAWINGS: "Figures 2.2 and 2.3, Figure 3.1, Figures 4.2 and 4.3",
            _LOST: "Figure 2.1",
            "Sales that are not public": "Figure 4.1",
        },
    ),
    Text(
        "The cyclic paper",
        ("cyclic",),
        "Tables 1 to 14, Figures 1 to 10",
        {
            _NOTATION: "Tables 1 and 2",
            _INPUTS: "Table 3, Tables 5 and 14",
            _DRAWINGS: "Figures 1 to 3",
            _LOST: "Figure 10",
        },
    ),
    Text(
        "The dynamic paper", ("dynamic",), "Tables 1 to 4, Figures 1 to 7", {_INPUTS: "Table 4", _DRAWINGS: "Figure 1"}
    ),
    Text("The fuel paper", ("fuel",), "Tables 1 to 5, Figures 1 to 6", {_DRAWINGS: "Figure 1"}),
)
