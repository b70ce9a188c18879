import csv
import json
import re
from itertools import product

import numpy as np
import pytest
from helpers import BENCHMARKS, ROOT, needs_benchmarks
from scipy import stats

import irplab
from irplab.study.claims import classic, cyclic, dynamic, fuel, intraday
from irplab.study.claims.coverage import TABLES, TEXTS
from irplab.study.claims.experiment import SOONER, Experiment, Runs, Scale, under
from irplab.study.claims.rule import RULE
from irplab.study.claims.tables import UNSETTLED, Row, named_by, rows_of, tables_of, with_cause
from irplab.study.claims.verdicts import Evidence
from irplab.study.reproduction import FROM_PAPERS, claims_of

COLUMNS = "model claim published ours verdict note runs interval cause method instances figures".split()  # noqa: SIM905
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
    assert row.verdict == verdict and (row.note or verdict != "not-comparable")


def test_the_interval_is_students_and_the_runs_that_it_asks_for_are_enough():
    values = 100 + 30 * NOISE
    row = ROWS.costs("", 100, values)
    assert row.runs == 20 and row.interval == pytest.approx(stats.ttest_1samp(values, 0).confidence_interval(), abs=0.5)
    needed = int(re.search(r"about (\d+)", row.note)[1])
    half_widths = [stats.t.ppf(0.975, runs - 1) * values.std(ddof=1) / runs**0.5 for runs in (needed - 1, needed)]
    assert half_widths[0] > 10 >= half_widths[1]


def table_of(ours, **others):
    """Judge a table whose rows are each published as 100. `others` are our means with a switch, or with less time."""

    def judge(runs):
        return [ROWS.costs(f"Table 1, row {k}: cost", 100, runs[str(k)]) for k in range(len(ours))]

    def figures(means, noise):
        return {str(k): mean + noise for k, mean in enumerate(means)}

    records = [figures(ours, noise) for noise in NOISE]
    for (key, means), (record, noise) in product(others.items(), zip(records, NOISE, strict=True)):
        record |= under(key, figures(means, noise))
    experiment = Experiment(list, dict, judge, switches={key: f"the {key}" for key in others if key != SOONER})
    rows = list(rows_of(experiment, Runs(records)))
    return [with_cause(row, tables_of(rows, ["Table 1"])) for row in rows]


@pytest.mark.parametrize(
    ("switches", "cause"),
    [
        ({"tie": (105, 95, 100)}, "tested"),
        ({"tie": (112, 112, 100)}, "unknown"),  # more than half way, but not near
        ({"tie": (70, 70, 100)}, "unknown"),  # the published figure lies between
        ({"tie": (105, 130, 100)}, "unknown"),  # it mends only one row
        ({"tie": (105, 95, 130)}, "unknown"),  # it spoils the row that matched
        ({"tie": (105, 130, 100), "grid": (130, 105, 100)}, "unknown"),  # each row needs another switch
        ({"tie": (105, 130, 100), "grid": (105, 105, 100)}, "tested"),
    ],
)
def test_a_cause_is_tested_only_if_one_switch_mends_the_whole_table(switches, cause):
    rows = table_of((131, 131, 100), **switches)
    assert [row.cause for row in rows] == [cause, cause, None]
    assert all(f"With the {key}: {means[0]}." in rows[0].note for key, means in switches.items())


@pytest.mark.parametrize(
    ("sooner", "now", "verdict"),
    [
        (152, 150, "differs"),
        (180, 140, "not-comparable"),  # a further such step would bring it near
        (250, 150, "not-comparable"),  # or past the published figure
        (103, 102, "matches"),
        (120, 105, "not-comparable"),
        (106, 94, "not-comparable"),  # it only passes through
    ],
)
def test_a_verdict_that_more_time_could_change_is_withheld(sooner, now, verdict):
    (row,) = table_of([now], sooner=[sooner])
    assert (row.verdict, row.note == UNSETTLED, row.ours) == (verdict, verdict == "not-comparable", now)


def test_a_figure_that_redraws_some_rows_of_a_table_has_no_cause_of_its_own():
    mended = {"it": ROWS.costs("", 100, 100 + NOISE)}
    claims = [ROWS.costs(claim, 100, 130 + NOISE) for claim in ("Table 1 and Figure 1, large: cost", "Table 1: cost")]
    rows = [Row(claims[0], mended), Row(claims[1], {})]
    assert [table.cause for table in tables_of(rows, ["Table 1", "Figure 1"])] == [None, None]
    assert tables_of(rows[:1], ["Table 1"])[0].cause == "it"


def rows_in(file):
    return list(csv.DictReader(file.read_text(encoding="utf-8").splitlines()))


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


@pytest.mark.parametrize(("change", "verdict"), [([-1, 2], "matches"), ([-15, 2], "differs")])
def test_one_truck_fewer_is_not_fifteen_fewer(change, verdict):
    costs = {"by trucks": [9, 6, 5, 5, 5], "cost at 1": 1, "cost at 5": 2}
    runs = Runs([costs | {"trucks at 2": [25, 1], "trucks at 5": np.add([25, 1], change)}] * 10)
    assert next(row for row in fuel.fleet_rows(runs) if "Figure 6" in row.claim).verdict == verdict


@pytest.mark.parametrize(("jumps", "verdict"), [((0.3, 0.2, 0.1), "matches"), ((0, 0, 0), "differs")])
def test_a_smooth_rise_is_no_rise_in_jumps(jumps, verdict):
    curves = [np.linspace(1, 1.3, 19) + jump * (np.arange(19) > 6) for jump in jumps]
    runs = Runs(
        [
            {"factor": "demand_std_factor", "tactical": each, "purchasing": each, "replanned": [1] * 18}
            for each in curves
        ]
    )
    assert {row.verdict for row in cyclic.sensitivity_rows(runs) if "Figure 9" in row.claim} == {verdict}


def test_the_column_that_gave_the_storage_is_no_evidence():
    setting = {"customers": 10, "cycle_length": 7, "uncertainty": "low", "vehicle_capacity": 800, "method": "joint"}
    printed = {"blind tactical": 10218, "best tactical": 10338, "best purchasing": 5809, "blind purchasing": 7642}
    runs = Runs([setting | printed | {"blind": 111, "best": 100}] * 20)
    tactical, fitted, also_fitted, *_ = cyclic.table_4_rows(runs)
    assert (tactical.verdict, fitted.verdict, fitted.ours) == ("matches", "not-comparable", 5809)
    assert "fitted" in fitted.note and also_fitted.verdict == "not-comparable"


def test_a_claim_names_its_tables_and_figures():
    assert named_by("Tables 3.9 to 3.11 and Figures 2 and 4, low: Table 1") == [
        *("Table 3.9", "Table 3.10", "Table 3.11", "Figure 2", "Figure 4")
    ]


@pytest.mark.parametrize("text", TEXTS, ids=lambda text: text.title)
def test_each_table_and_figure_has_rows_or_else_a_reason(text):
    with_rows = [item for model in text.models for name in TABLES[model] for item in named_by(name)]
    without = [item for which in text.without_rows.values() for item in named_by(which)]
    numbered = [item for item in with_rows + without if item.startswith(("Table", "Figure"))]
    assert sorted(numbered) == sorted(named_by(text.items))


@pytest.mark.parametrize("model", FROM_PAPERS)
def test_each_row_belongs_to_a_table_and_each_table_has_rows(model):
    rows = [row for each in claims_of(model).EXPERIMENTS for row in each.judge(Runs([]))]
    named = {item for row in rows for item in named_by(row.claim)}
    assert named == {item for name in TABLES[model] for item in named_by(name)}
    assert all(row.verdict == "not-comparable" and row.method and row.instances for row in rows)


def test_without_the_benchmark_files_their_claims_are_not_comparable(cli, tmp_path):
    said = cli("reproduce", "fuel", "--json", "--jobs", 1, "--page", tmp_path / "page.md")
    rows = json.loads(said.out)
    assert said.status == 0
    assert list(rows[0]) == COLUMNS
    assert [row["claim"] for row in rows_in(tmp_path / "page.csv")] == [row["claim"] for row in rows]
    assert all(row["verdict"] == "not-comparable" and row["runs"] == 0 for row in rows)
    assert all("--benchmarks" in row["note"] for row in rows)
    assert "Table 1's columns are shuffled" in (tmp_path / "page.md").read_text(encoding="utf-8")
    assert cli("reproduce", "fuel", "--benchmarks", tmp_path / "nowhere").status == 2


@pytest.mark.parametrize("page", ["sites.md", "sites.csv", "sites"])
def test_a_page_never_replaces_the_users_own_csv_file(cli, tmp_path, page):
    (tmp_path / "sites.csv").write_text("name,x,y\n")
    said = cli("reproduce", "fuel", "--jobs", 1, "--page", tmp_path / page)
    assert said.status == 2 and "sites.csv" in said.err and (tmp_path / "sites.csv").read_text() == "name,x,y\n"


def test_a_page_has_its_plots_and_can_be_written_again(cli, monkeypatch, tmp_path):
    monkeypatch.setattr(cyclic, "EXPERIMENTS", cyclic.EXPERIMENTS[:1])
    assert [cli("reproduce", "cyclic", "--jobs", 1, "--page", tmp_path / "my page.md").status for _ in "12"] == [0, 0]
    page = (tmp_path / "my page.md").read_text(encoding="utf-8")
    assert "its shifted plan: differs, cause unknown" in page and "a stock grid of 1" in page
    assert "(my%20page-plots/cyclic-table-12.png)" in page
    assert (tmp_path / "my page-plots" / "cyclic-table-12.png").read_bytes().startswith(b"\x89PNG")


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


def test_the_page_is_that_of_a_whole_large_run_with_todays_rule_rows_and_words():
    file, rows = ROOT / "docs" / "reproduction.md", rows_in(ROOT / "docs" / "reproduction.csv")
    page = file.read_text(encoding="utf-8")
    assert RULE in page and len(page.encode()) <= 30_000
    assert all(words["found"] and words["found"] in page for model in TABLES.values() for words in model.values())
    assert all((file.parent / plot).is_file() for plot in re.findall(r"\]\((\S+\.png)\)", page))
    claims = [row.claim for name in FROM_PAPERS for each in claims_of(name).EXPERIMENTS for row in each.judge(Runs([]))]
    assert [row["claim"] for row in rows] == claims and list(rows[0]) == COLUMNS
    assert not any("did not finish" in row["note"] or "--benchmarks" in row["note"] for row in rows)
