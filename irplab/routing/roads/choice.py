"""The settings that say which roads to take, and for which vehicle."""

from irplab.core.errors import InputError
from irplab.core.inputs import Document, Parameter, with_defaults
from irplab.routing.roads.router import Router, Vehicle

PAGE_ROADS = "IRPLAB_ROADS"  # the variable in which `irplab app` hands them to its page, as JSON
ROAD_OPTIONS = (
    Parameter("osm", None, "an OpenStreetMap file, routed here without a network; it needs the extra roads", "text"),
    Parameter("server", None, "the address of your own OSRM or Valhalla server. The positions are sent there", "text"),
    Parameter("vehicle", "truck", "what drives", "text", choices=("truck", "car")),
    Parameter(
        "weight", None, "of the loaded vehicle; auto: 21.77 for a truck", unit="tonnes", above_low=True, high=100
    ),
    Parameter("height", None, "of the vehicle; auto: 4.11 for a truck", unit="metres", above_low=True, high=10),
    Parameter("hazmat", False, "whether it carries dangerous goods", "flag"),
    Parameter("timeout", 60.0, "for each answer of a server", unit="seconds", above_low=True, high=86_400),
)


def choose_router(given: Document, progress: bool | None) -> Router:
    """Return the router for some of the `ROAD_OPTIONS`. One that is None has its default."""
    from irplab.routing.roads.map_file import on_map
    from irplab.routing.roads.server import on_server

    options = with_defaults(ROAD_OPTIONS, {name: value for name, value in given.items() if value is not None}, "option")
    if (options["osm"] is None) == (options["server"] is None):
        raise InputError("Give one of osm, a map file, and server, the address of your own OSRM or Valhalla server.")
    vehicle = Vehicle(*(options[name] for name in ("vehicle", "weight", "height", "hazmat")))
    if vehicle.kind == "car" and vehicle != Vehicle("car"):
        raise InputError("weight, height and hazmat are for a truck. Leave them out, or leave vehicle out.")
    if options["osm"] is not None:
        return on_map(options["osm"], vehicle, progress)
    return on_server(options["server"], vehicle, options["timeout"])
