"""Notebook 12 on a reader's own files, which differ from the bakery's in all that its cells might assume."""

import nbformat
import numpy as np
import pandas as pd
import pytest
from helpers import INPUTS, ROOT
from nbclient import NotebookClient

EXPORT, NOTES = ROOT / "datasets" / "export", INPUTS / "daily" / "pause-then-restart"


def with_products(folder):
    sites = pd.DataFrame(
        {"name": ["Yard", "A", "A", "B"], "x": [0, 5, 5, 9], "y": 1, "product": [None, "oil", "gas", "oil"]}
    )
    sites.assign(capacity=[None, 600, 500, 700], stock=[None, 50, 300, 200]).to_csv(folder / "sites.csv", index=False)
    rng, dates = np.random.default_rng(0), pd.date_range("2025-03-01", periods=130)
    rows = [(day, *tank, rng.poisson(80)) for day in dates for tank in sites[["name", "product"]][1:].to_numpy()]
    pd.DataFrame(rows, columns=["date", "site", "product", "sold"]).to_csv(folder / "sales.csv", index=False)
    return folder / "sites.csv", folder / "sales.csv", {"country": "NL", "closed_days": "holidays"}


CASES = {
    "levels": lambda _: (
        EXPORT / "stations.csv",
        EXPORT / "tank-levels.csv",
        {"history_kind": "levels", "depot": "52.99,6.56"},
    ),
    "deliveries": lambda _: (
        NOTES / "sites.csv",
        NOTES / "notes.csv",
        {"history_kind": "deliveries", "country": "GB-ENG"},
    ),
    "products": with_products,
}


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES)
def test_all_cells_work_with_the_files_named_at_the_top(case, tmp_path):
    sites, history, settings = CASES[case](tmp_path)
    notebook = nbformat.read(ROOT / "notebooks" / "12-daily.ipynb", 4)
    top = next(cell for cell in notebook.cells if "SITES = " in cell.source)
    top.source += (
        f"\nSITES, HISTORY, SETTINGS = {str(sites)!r}, {str(history)!r}, {settings | {'vehicle_capacity': 30000}}"
    )
    # The cell about the papers' models does not use the reader's files.
    notebook.cells = [cell for cell in notebook.cells if "emmen-wind" not in cell.source]
    notebook.cells.append(nbformat.v4.new_code_cell("print(problem.own_data, what_if(2, 1, 1)[1])"))
    NotebookClient(notebook, timeout=600, resources={"metadata": {"path": tmp_path}}).execute()
    said = notebook.cells[-1].outputs[-1].text
    assert "True With 1 times the storage" in said and "capacity_factor=2" in said
