import json
import re

import numpy as np
import pytest
from helpers import BENCHMARKS, ROOT, needs_benchmarks
from scipy import stats

import irplab
from irplab.study.claims import classic, cyclic, dynamic, intraday
from irplab.study.claims.coverage import TEXTS, named_by
from irplab.study.claims.experiment import Experiment, Runs, Scale
from irplab.study.claims.rule import TOLERANCES
from irplab.study.claims.verdicts import Evidence
from irplab.study.reproduction import FROM_PAPERS, claims_of

ROWS = Evidence("a method", "some instances")
NOISE = stats.norm.ppf((np.arange(20) + 0.5) / 20)  # twenty runs with a mean of 0 and a deviation near 1


@pytest.mark.parametrize(
    ("row", "verdict"),
    [
        (ROWS.exact("", 72.2, 72.249, within=0.05), "matches"),
        (ROWS.exact("", [1, 72.2], [1, 72.26], within=0.05), "differs"),
        (ROWS.exact("", 0.01, 0.2, within=0.005, share=0.25), "differs"),
        (ROWS.exact("", [], []), "not-comparable"),
        (ROWS.costs("", 100, 109 + NOISE), "matches"),
        (ROWS.costs("", 100, 111 + NOISE), "differs"),
        (ROWS.costs("", 100, 100 + 30 * NOISE), "not-comparable"),  # near, but it could not have shown otherwise
        (ROWS.costs("", 100, 112 + 30 * NOISE), "not-comparable"),  # not near, but perhaps by chance
        (ROWS.costs("", 100, [100]), "not-comparable"),
        (ROWS.costs("", 100, [100] * 9), "not-comparable"),
        (ROWS.costs("", 100, [100] * 10), "matches"),
        (ROWS.costs("", {"a": 100, "b": 5}, np.column_stack([100 + 30 * NOISE, 9 + NOISE])), "differs"),
        (ROWS.percent("", 0.07, (2 + NOISE) / 100), "differs"),
        (ROWS.percent("", 1, [0.01, 0.01, np.nan]), "not-comparable"),
        (ROWS.frequency("", 88, np.arange(20) < 17), "matches"),
        (ROWS.frequency("", 88, np.arange(3) < 2), "not-comparable"),
        (ROWS.frequency("", 88, np.arange(20) < 5), "differs"),
        (ROWS.finding("", "", {"by": 1 + NOISE}), "matches"),
        (ROWS.finding("", "", {"by": 0.1 + NOISE}), "not-comparable"),
        (ROWS.finding("", "", {"by": 1 + NOISE, "and": NOISE - 1}), "differs"),
        (ROWS.finding("", "", {"by": [0] * 10}), "differs"),  # a tie is no win
    ],
)
def test_the_rule_is_as_stated(row, verdict):
    assert (row.verdict, bool(row.note)) == (verdict, verdict != "matches")
    assert row.cause == ("unknown" if verdict == "differs" else None)


def test_the_interval_is_students_and_the_runs_that_it_asks_for_are_enough():
    values = 100 + 30 * NOISE
    row = ROWS.costs("", 100, values)
    assert row.runs == 20 and row.interval == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(), abs=0.5)
    needed = int(re.search(r"about (\d+)", row.note)[1])
    half_widths = [stats.t.ppf(0.975, runs - 1) * values.std(ddof=1) / runs**0.5 for runs in (needed - 1, needed)]
    assert half_widths[0] > 10 >= half_widths[1]


@pytest.mark.parametrize(
    ("switched", "cause"),
    [
        (105 + NOISE, "tested"),
        (125 + NOISE, "unknown"),  # not half way
        (70 + NOISE, "tested"),  # the published figure lies between
        (160 + NOISE, "unknown"),
        (105 + 90 * NOISE, "unknown"),  # within noise
    ],
)
def test_a_cause_is_tested_only_if_the_figure_follows(switched, cause):
    row = ROWS.costs("", 100, 130 + NOISE, {"another tie rule": switched})
    assert row.cause == cause and f"another tie rule gives {switched.mean():.0f}" in row.note


def test_a_switch_that_mends_one_figure_and_spoils_another_explains_nothing():
    ours, switched = (np.add.outer(NOISE, means) for means in ([130, 100], [100, 160]))
    assert ROWS.costs("", {"a": 100, "b": 100}, ours, {"it": switched}).cause == "unknown"


def test_runs_of_one_instance_count_once():
    runs = Runs(
        [{"seed": seed, "level": level, "gap": gap} for seed, level, gap in [(1, "a", 1), (1, "b", 3), (2, "a", 7)]]
    )
    assert runs.averaged("seed")["gap"].tolist() == [2, 7]


def judged(experiment, scale=Scale("quick", None)):  # noqa: B008
    return list(experiment.judge(Runs([case | experiment.measure(**case) for case in experiment.cases(scale)])))


def test_of_the_worked_examples_only_table_13_and_the_emergency_share_differ():
    examples = (cyclic.appendix_a, cyclic.emmen_schedule, dynamic.figure_2)
    rows = [r for each in (*cyclic.EXPERIMENTS, *dynamic.EXPERIMENTS) if each.measure in examples for r in judged(each)]
    assert [row.claim.partition(":")[0] for row in rows if row.verdict != "matches"] == ["Table 13", "Section 6.1"]


@needs_benchmarks
def test_the_classic_optima_are_read_from_the_files():
    assert len(classic.archetti_cases(Scale("quick", BENCHMARKS))) == 12


def test_table_4_4_changes_nothing_but_the_variation():
    cases = intraday.cases(Scale("large", None))
    low, high = ([c | {"variation": None} for c in cases if c["variation"] == level] for level in (0.1, 0.4))
    assert low == high and {case["vehicles"] for case in low} == {2, 3, 4, 5}


def test_a_claim_names_its_tables_and_figures():
    assert named_by("Tables 3.9 to 3.11 and Figures 2 and 4, low: Table 1") == [
        *("Table 3.9", "Table 3.10", "Table 3.11", "Figure 2", "Figure 4")
    ]


@pytest.mark.parametrize("text", TEXTS, ids=lambda text: text.title)
def test_each_table_and_figure_has_rows_or_else_a_reason(text):
    rows = [row for model in text.models for each in claims_of(model).EXPERIMENTS for row in each.judge(Runs([]))]
    named = {item for row in rows for item in named_by(row.claim)}
    assert named == set(text.items) - set(text.without_rows)
    assert all(row.verdict == "not-comparable" and row.method and row.instances for row in rows)


def test_without_the_benchmark_files_their_claims_are_not_comparable(cli, tmp_path):
    said = cli("reproduce", "fuel", "--json", "--jobs", 1, "--page", tmp_path / "page.md")
    rows = json.loads(said.out)
    assert said.status == 0
    assert tuple(rows[0])[:9] == ("model", "claim", "published", "ours", "verdict", "note", "runs", "interval", "cause")
    assert all(row["verdict"] == "not-comparable" and row["runs"] == 0 for row in rows)
    assert all("--benchmarks" in row["note"] for row in rows)
    assert "Table 1's columns are shuffled" in (tmp_path / "page.md").read_text(encoding="utf-8")
    assert cli("reproduce", "fuel", "--benchmarks", tmp_path / "nowhere").status == 2


@pytest.mark.parametrize(("error", "why"), [(ValueError("no luck"), "no luck"), (KeyboardInterrupt(), "interrupted")])
def test_an_experiment_that_does_not_finish_is_not_judged_and_resumes(monkeypatch, tmp_path, error, why):
    measured, errors = [], [error]

    def measure(seed):
        if seed == 19 and errors:
            raise errors.pop()
        measured.append(seed)
        return {"cost": 100 + NOISE[seed]}

    cases = [{"seed": seed} for seed in range(20)]
    experiment = Experiment(lambda _: cases, measure, lambda runs: [ROWS.costs("Table 1: cost", 100, runs["cost"])])
    monkeypatch.setattr(cyclic, "EXPERIMENTS", (experiment,))
    first, second = (irplab.reproduce("cyclic", jobs=1, store=tmp_path).iloc[0] for _ in range(2))
    assert first["verdict"] == "not-comparable" and why in first["note"]
    assert (second["verdict"], second["runs"], measured) == ("matches", 20, list(range(20)))


def test_the_page_is_that_of_a_whole_large_run_with_todays_rule_and_summaries():
    page = (ROOT / "docs" / "reproduction.md").read_text(encoding="utf-8")
    assert all(f"## {name}\n" in page and claims_of(name).SUMMARY for name in FROM_PAPERS)
    assert TOLERANCES in page
    assert all(f"\n- {finding}\n" in page for name in FROM_PAPERS for finding in claims_of(name).SUMMARY)
    assert "did not finish" not in page and "--benchmarks names" not in page


@pytest.mark.parametrize(("switched", "cause"), [(0.0026, "tested"), (0.00245, "unknown")])
def test_a_switch_that_brings_back_the_printed_digits_is_a_cause(switched, cause):
    assert ROWS.exact("", 0.003, 0.0024, within=0.0005, switched={"rounding": switched}).cause == cause
