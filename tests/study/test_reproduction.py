import json

import pytest
from helpers import BENCHMARKS, ROOT, needs_benchmarks

import irplab
from irplab.study.claims import classic, cyclic, dynamic
from irplab.study.claims import verdicts as claims


@pytest.mark.parametrize(
    ("claim", "verdict"),
    [
        (claims.exact("", 72.2, 72.249, "why", decimals=1), "matches"),
        (claims.exact("", [1, 72.2], [1, 72.26], "why", decimals=1), "differs"),
        (claims.exact("", [], [], "why"), "not-comparable"),
        (claims.cost("", 100, 124), "matches"),
        (claims.cost("", 100, 74), "differs"),
        (claims.percent("", 0.5, 0.024), "matches"),
        (claims.percent("", -20, -0.14), "differs"),
        (claims.percent("", 1, float("nan")), "differs"),
    ],
)
def test_the_tolerances_are_as_stated(claim, verdict):
    assert (claim.verdict, bool(claim.note)) == (verdict, verdict != "matches")


def test_of_the_worked_examples_only_table_13_differs():
    found = [*cyclic.appendix_a(claims.Scale(False, None)), *dynamic.figure_2(claims.Scale(False, None))]
    assert [claim.claim[:8] for claim in found if claim.verdict != "matches"] == ["Table 13"]


@needs_benchmarks
def test_the_classic_optima_are_read_from_the_files():
    first = next(classic.archetti(claims.Scale(False, BENCHMARKS)))
    assert len(first.published) == len(first.ours) == 3


def test_without_the_benchmark_files_their_claims_are_not_comparable(cli, tmp_path):
    said = cli("reproduce", "fuel", "--json", "--jobs", 1, "--page", tmp_path / "page.md")
    rows = json.loads(said.out)
    assert said.status == 0
    assert {tuple(row) for row in rows} == {("model", "claim", "published", "ours", "verdict", "note")}
    assert all(row["verdict"] == "not-comparable" and "--benchmarks" in row["note"] for row in rows)
    assert "Table 1's columns are shuffled" in (tmp_path / "page.md").read_text(encoding="utf-8")
    assert cli("reproduce", "fuel", "--benchmarks", tmp_path / "nowhere").status == 2


def test_an_experiment_that_fails_keeps_its_rows_and_says_why(monkeypatch):
    def broken(scale):
        yield claims.finding("first", "", "", True)
        raise ValueError("no luck")

    monkeypatch.setattr(cyclic, "EXPERIMENTS", (broken,))
    table = irplab.reproduce("cyclic")
    assert list(table["verdict"]) == ["matches", "not-comparable"]
    assert "no luck" in table["note"][1]


def test_the_page_covers_every_model_and_no_experiment_failed_on_it():
    page = (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
    assert all(f"## {name}\n" in page for name in irplab.study.reproduction.FROM_PAPERS)
    assert claims.TOLERANCES in page
    assert "did not finish" not in page
