"""Keeps the import paths of released notebooks working, for modules that have moved since."""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

MOVED = {
    "irplab.core.alns": "irplab.algorithms.alns",
    "irplab.core.figures": "irplab.report.figures",
    "irplab.core.mip": "irplab.algorithms.mip",
    "irplab.core.reading": "irplab.io.reading",
    "irplab.core.statistics": "irplab.algorithms.statistics",
    "irplab.core.table": "irplab.io.tables.table",
    "irplab.models.classic.alns": "irplab.models.classic.methods.alns.search",
    "irplab.models.classic.draft": "irplab.models.classic.methods.alns.draft",
    "irplab.models.classic.exercises": "irplab.teach.exercises.classic",
    "irplab.models.classic.mip": "irplab.models.classic.methods.mip",
    "irplab.models.classic.tours": "irplab.models.classic.methods.alns.tours",
    "irplab.models.consistent.exercises": "irplab.teach.exercises.consistent",
    "irplab.models.continuous.exercises": "irplab.teach.exercises.continuous",
    "irplab.models.cyclic.clusters": "irplab.models.cyclic.methods.clusters",
    "irplab.models.cyclic.costs": "irplab.models.cyclic.methods.costs",
    "irplab.models.cyclic.exercises": "irplab.teach.exercises.cyclic",
    "irplab.models.dynamic.action": "irplab.models.dynamic.methods.best_action.program",
    "irplab.models.dynamic.crl": "irplab.models.dynamic.methods.crl",
    "irplab.models.dynamic.exercises": "irplab.teach.exercises.dynamic",
    "irplab.models.dynamic.game": "irplab.teach.game",
    "irplab.models.dynamic.optimal": "irplab.models.dynamic.methods.value_iteration.search",
    "irplab.models.dynamic.rules": "irplab.models.dynamic.referee.rules",
    "irplab.models.exercises": "irplab.teach.exercises.plans",
    "irplab.models.fuel.exercises": "irplab.teach.exercises.fuel",
    "irplab.models.fuel.two_phase": "irplab.models.fuel.methods.two_phase",
    "irplab.models.intraday.exercises": "irplab.teach.exercises.intraday",
    "irplab.models.intraday.outlook": "irplab.models.intraday.methods.outlook",
    "irplab.models.intraday.program": "irplab.models.intraday.methods.decomposition.program",
    "irplab.models.swap.exercises": "irplab.teach.exercises.swap",
    "irplab.teach.app": "irplab.app.server",
    "irplab.teach.what_if": "irplab.app.page",
}


class _Aliases(MetaPathFinder, Loader):
    """An old path gives the very same module as the new one."""

    def find_spec(self, name: str, path: Sequence[str] | None, target: ModuleType | None = None) -> ModuleSpec | None:
        return ModuleSpec(name, self) if name in MOVED else None

    def exec_module(self, module: ModuleType) -> None:
        sys.modules[module.__name__] = import_module(MOVED[module.__name__])


def install() -> None:
    # In front, because an upgrade may leave a moved package's folder behind, with only its caches in it.
    sys.meta_path.insert(0, _Aliases())
