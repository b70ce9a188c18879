"""A history in several files must equal the one file that has all their rows."""

import json

import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from page_steps import PAGE, written

import irplab

SALES = pd.read_csv(PAGE / "sales_longer.csv")
DAYS = sorted(set(SALES["Sold On"]))
SETTINGS = {"depot": "52.99,6.56", "capacity": 999}
SHAPES = {
    "long": lambda rows: rows,
    "by site": lambda rows: rows.pivot_table("Units Sold", "Sold On", "Shop").reset_index(),
    "by date": lambda rows: rows.pivot_table("Units Sold", "Shop", "Sold On").reset_index(),
}


def load(*texts, model="daily"):
    files = [written(f"{number}.csv", text) for number, text in enumerate(texts, 1)]
    return irplab.load(model, PAGE / "shops.csv", history=files, **SETTINGS)


@pytest.mark.parametrize("shape", SHAPES)
@given(cut=st.integers(20, len(DAYS) - 1), overlap=st.integers(0, 5), turned=st.booleans())
def test_files_that_overlap_equal_the_whole_and_the_later_one_counts(shape, cut, overlap, turned):
    first, second = SALES[SALES["Sold On"] < DAYS[cut]].copy(), SALES[SALES["Sold On"] >= DAYS[cut - overlap]]
    first.loc[first["Sold On"] >= DAYS[cut - overlap], "Units Sold"] += 3
    parts = [SHAPES[shape](first), SHAPES[shape](second).iloc[:, :: -1 if turned else 1]]
    assert load(*(part.to_csv(index=False) for part in parts)).history == load(SALES.to_csv(index=False)).history


def test_a_later_file_for_some_sites_leaves_the_others_and_takes_the_order_of_day_and_month():
    first = SALES.assign(**{"Sold On": pd.to_datetime(SALES["Sold On"]).dt.strftime("%d/%m/%Y")})
    problem = load(first.to_csv(index=False), "sold on;shop;units sold\n05/10/2026;Roden;41\n")
    before, after = load(SALES.to_csv(index=False)).history.to_frame(), problem.history.to_frame()
    assert (before != after).sum().sum() == 1 and after.loc["2026-10-05", "Roden"] == 41


def test_a_model_of_means_takes_them_too():
    parts = [SALES[:500].to_csv(index=False), SALES[400:].to_csv(index=False)]
    assert load(*parts, model="cyclic") == load(SALES.to_csv(index=False), model="cyclic")


@pytest.mark.parametrize(
    ("later", "words"),
    [
        ("Sold On,Shop,Units Sold\n2026-12-25,Roden,4\n2026-12-25,Norg,4x\n", "2.csv, row 3 (Norg)"),
        ("Sold On,Shop,Units Sold\n2026-12-25,Roden,4,5\n2026-12-25,Norg,4\n", "2.csv, row 2"),
        ("date,site,level\n2026-12-25,Roden,4\n", "2.csv cannot extend 1.csv"),
    ],
)
def test_a_fault_is_told_with_its_own_file_and_row(later, words):
    with pytest.raises(irplab.InputError) as error:
        load(SALES.to_csv(index=False), later)
    assert words in str(error.value)


def test_the_flag_may_be_given_twice(cli):
    flags = [f"--table=history={PAGE / name}" for name in ("sales.csv", "sales_yesterday.csv")]
    out = cli(
        "check", "daily", PAGE / "shops.csv", *flags, "--set=depot=52.99,6.56", "--set=capacity=999", "--json"
    ).out
    assert json.loads(out)["history"]["series"] == load(SALES.to_csv(index=False)).history.to_dict()["series"]


def test_the_commas_of_one_file_do_not_decide_the_decimal_mark_of_another():
    with pytest.raises(irplab.InputError) as error:
        load(SALES.to_csv(index=False), "Sold On;Shop;Units Sold\n2026-12-25;Roden;1.234\n")
    assert error.value.diagnostics[0].code == "unclear-number"
