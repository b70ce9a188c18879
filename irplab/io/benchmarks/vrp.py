"""VRPLIB files, the format of CVRPLIB: one day's routing, in which every customer gets its demand."""

import re

import numpy as np

from irplab.core.errors import InputError
from irplab.core.inputs import Document
from irplab.core.names import Cell
from irplab.core.text import listing
from irplab.io.columns.matrix import labelled
from irplab.io.reading import Inputs, Reading
from irplab.io.tables.table import MOST_CELLS, Table

_KNOWN = {"name", "comment", "type", "dimension", "capacity", "vehicles", "depot", "demand", "node_coord"}
_KNOWN |= {"edge_weight", "edge_weight_type", "edge_weight_format", "node_coord_type", "display_data_type"}


def read_vrplib(text: str, source: str, reading: Reading) -> Inputs | None:
    """Read a VRPLIB file. Return None unless the text has the format's keywords."""
    text = text.replace("\r\n", "\n").replace("\r", "\n") if "DIMENSION" in text[:5000] else text
    stated = re.search(r"(?m)^\s*DIMENSION\s*:\s*(\d+)", text[:5000])
    if stated is None or "_SECTION" not in text[:5000]:
        return None
    if int(stated[1]) ** 2 > MOST_CELLS:
        raise InputError(
            f"{source} has {int(stated[1]):,} sites, whose distances pass the limit of {MOST_CELLS:,} cells."
        )
    from vrplib.parse import parse_vrplib

    try:
        with np.errstate(all="ignore"):  # a coordinate such as inf is refused below, with its row
            instance = parse_vrplib(text)
            rows, distances, fleet = _site_rows(instance), _distances(instance), _fleet(instance)
    except (ValueError, RuntimeError, LookupError, TypeError, AttributeError, OverflowError) as error:
        cause = f"it has no {error.args[0].upper()}" if isinstance(error, KeyError) else str(error).rstrip(".")
        raise InputError(
            f"{source} starts like a VRPLIB file, but cannot be read as one: {cause}. Is it whole?"
        ) from None
    reading.note(
        "file-format",
        f"{source} was read as a VRPLIB file: one period, in which each customer has room for just its demand.",
    )
    if others := instance.keys() - _KNOWN - {"time_window", "service_time"}:
        reading.warn("ignored-section", f"{source}: {listing(sorted(map(str.upper, others)))} is ignored.")
    offered = {"periods": 1, "vehicles": instance.get("vehicles", fleet)}
    offered |= {"vehicle_capacity": instance["capacity"]} if "capacity" in instance else {}
    if instance["edge_weight_type"] == "EUC_2D":
        reading.note("file-format", f"{source}: its distances are rounded to whole numbers, as EUC_2D asks.")
        offered["round_distances"] = True
    names = [row[0] for row in rows[1:]]
    sites = Table.of(source, rows, first=0, ours=True)
    return Inputs(sites, {"distances": labelled(source, names, distances.tolist())}, offered=offered)


def _site_rows(instance: Document) -> list[list[Cell]]:
    count, depots = instance["dimension"], set(np.atleast_1d(instance.get("depot", 0)).tolist())
    demand = [None if site in depots else amount for site, amount in enumerate(instance["demand"].tolist())]
    columns: dict[str, list[Cell]] = {
        "name": [str(site + 1) for site in range(count)],
        "role": ["depot" if site in depots else "customer" for site in range(count)],
        "mean": demand,
        "std": [None if amount is None else 0 for amount in demand],
        "capacity": demand,
    }
    for titles, key in [(("x", "y"), "node_coord"), (("open", "close"), "time_window")]:
        if key in instance:
            columns |= dict(zip(titles, instance[key].T.tolist(), strict=False))
    if "service_time" in instance:
        columns["service_time"] = np.broadcast_to(instance["service_time"], count).tolist()
    if any(len(cells) != count for cells in columns.values()):
        raise ValueError(f"DIMENSION is {count}, but a section has another number of rows")
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def _distances(instance: Document) -> np.ndarray:
    """The format rounds EUC_2D to whole numbers, which the library leaves to its caller."""
    distances = np.asarray(instance["edge_weight"], float)
    if distances.shape != (instance["dimension"],) * 2:
        raise ValueError("its distances do not fit its DIMENSION")
    return np.floor(distances + 0.5) if instance["edge_weight_type"] == "EUC_2D" else distances


def _fleet(instance: Document) -> int:
    """Return the number of vehicles.

    Without VEHICLES the fleet has no limit. Twice what the demand fills is always enough.
    """
    loads = np.sum(instance["demand"]) / max(instance.get("capacity", np.inf), 1e-9)
    return int(max(1, min(instance["dimension"] - 1, np.ceil(2 * loads))))
