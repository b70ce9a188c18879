"""Every table and figure of the five texts. A row names those that it recomputes, and the others have a reason here."""

import re
from typing import NamedTuple


class Text(NamedTuple):
    title: str
    models: tuple[str, ...]  # whose rows may name its tables and figures
    items: list[str]
    without_rows: dict[str, str]


def _numbered(kind: str, count: int, chapter: str = "") -> list[str]:
    return [f"{kind} {chapter}{number}" for number in range(1, count + 1)]


def named_by(claim: str) -> list[str]:
    """Return the tables and figures before a claim's colon: "Tables 3.7 to 3.9 and Figure 2: ..." names four."""
    found = []
    for kind, numbers in re.findall(r"(Table|Figure)s? ([\d.]+(?:(?: and | to )[\d.]+)*)", claim.partition(":")[0]):
        for part in numbers.split(" and "):
            first, _, last = part.partition(" to ")
            chapter, dot, start = first.rpartition(".")
            end = int((last or first).rpartition(".")[2])
            found += [f"{kind} {chapter}{dot}{number}" for number in range(int(start), end + 1)]
    return found


_NOTATION, _DRAWING = "Notation.", "A drawing that explains, without results."
TEXTS = (
    Text(
        "The cyclic paper",
        ("cyclic",),
        [*_numbered("Table", 14), *_numbered("Figure", 10)],
        dict.fromkeys(["Table 1", "Table 2"], _NOTATION)
        | dict.fromkeys(["Figure 1", "Figure 2", "Figure 3"], _DRAWING)
        | {"Table 3": "Inputs, which are the generator's."}
        | dict.fromkeys(["Table 5", "Table 14"], "Inputs, which are those of the three datasets of the case study.")
        | {"Figure 4": "Where in the grid the best plan lies. It is lost in our copy, and the text has none of it."}
        | {"Figure 10": "The map of the example. It is lost in our copy; Table 10 checks the distances that it shows."},
    ),
    Text(
        "The dynamic paper",
        ("dynamic",),
        [*_numbered("Table", 4), *_numbered("Figure", 7)],
        {"Figure 1": _DRAWING, "Table 4": "Inputs, which are the settings of `ppo`."},
    ),
    Text("The fuel paper", ("fuel",), [*_numbered("Table", 5), *_numbered("Figure", 6)], {"Figure 1": _DRAWING}),
    Text(
        "The swap paper",
        ("swap",),
        ["All tables and figures"],
        {"All tables and figures": "Our copy has none, and ends before the results. The rows test its abstract."},
    ),
    Text(
        "The thesis",
        ("classic", "consistent", "continuous", "intraday"),
        [
            *(*_numbered("Table", 11, "2."), *_numbered("Figure", 5, "2.")),
            *(*_numbered("Table", 12, "3."), *_numbered("Figure", 2, "3.")),
            *(*_numbered("Table", 6, "4."), *_numbered("Figure", 3, "4.")),
        ],
        dict.fromkeys(["Table 2.1", "Table 3.1"], _NOTATION)
        | dict.fromkeys(["Table 2.2", "Table 3.2"], "Inputs, which are the generator's.")
        | {"Table 2.3": "Inputs: the sizes of the Vienna case. `city-92` has the same."}
        | dict.fromkeys(["Figure 2.2", "Figure 2.3", "Figure 3.1", "Figure 4.2", "Figure 4.3"], _DRAWING)
        | {"Figure 2.1": "It is lost in our copy, and the text does not refer to it."}
        | {"Figure 4.1": "Sales of real stores, which are not public."},
    ),
)
