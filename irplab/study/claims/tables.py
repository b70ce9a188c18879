"""Judges a published table or figure as a whole: its verdict, and whether one switch explains what differs."""

import re
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from irplab.study.claims.experiment import SOONER, Experiment, Runs
from irplab.study.claims.rule import Verdict, of_all
from irplab.study.claims.verdicts import TOO_FEW, Claim, as_cell

UNSETTLED = "The verdict still depends on the time that our search gets."


class Row(NamedTuple):
    """A claim as it is judged, and as it would be with each switch that changes its figures."""

    claim: Claim
    switched: Mapping[str, Claim]

    def with_(self, switch: str) -> Claim:
        return self.switched.get(switch, self.claim)


class Table(NamedTuple):
    """The rows of one published table or figure, or of a few that show one experiment."""

    name: str
    rows: Sequence[Row]

    @property
    def verdict(self) -> Verdict:
        return of_all([row.claim.verdict for row in self.rows])

    @property
    def switches(self) -> list[str]:
        return list(dict.fromkeys(switch for row in self.rows for switch in row.switched))

    @property
    def cause(self) -> str | None:
        """The switch that mends the whole table, if it differs and there is one."""
        differing = [row.claim for row in self.rows if row.claim.verdict == "differs"]
        # A figure that redraws a few rows of other tables must not have a switch judged on those rows alone.
        return next(filter(self._mends, self.switches), None) if differing and all(map(self.owns, differing)) else None

    def owns(self, claim: Claim) -> bool:
        return named_by(claim.claim)[0] in named_by(self.name)

    def _mends(self, switch: str) -> bool:
        return all(
            row.with_(switch).verdict == "matches"
            if row.claim.verdict == "differs"
            else row.with_(switch).verdict != "differs"
            for row in self.rows
        )

    def near(self, switch: str = "") -> list[bool]:
        """Return for each published figure whether ours is near it, with this switch if one is given.

        Rows that are no evidence however many runs they have, such as fitted ones, are left out.
        """
        claims = [row.with_(switch) for row in self.rows if _is_evidence(row.claim)]
        return [each.is_near for claim in claims for each in claim.compared if each.published is not None]


def _is_evidence(claim: Claim) -> bool:
    return claim.verdict != "not-comparable" or claim.note.startswith((TOO_FEW, UNSETTLED))


def named_by(claim: str) -> list[str]:
    """Return the tables and figures before a claim's colon: "Tables 3.7 to 3.9 and Figure 2: ..." names four.

    Without any, it is the place in the text, such as "Section 6.1".
    """
    start, found = claim.partition(":")[0], []
    for kind, numbers in re.findall(r"(Table|Figure)s? ([\d.]+(?:(?: and | to )[\d.]+)*)", start):
        for part in numbers.split(" and "):
            first, _, last = part.partition(" to ")
            chapter, dot, number = first.rpartition(".")
            end = int((last or first).rpartition(".")[2])
            found += [f"{kind} {chapter}{dot}{each}" for each in range(int(number), end + 1)]
    return found or [start.partition(",")[0]]


def tables_of(rows: Sequence[Row], names: Sequence[str]) -> list[Table]:
    return [Table(name, [row for row in rows if {*named_by(name)} & {*named_by(row.claim.claim)}]) for name in names]


def rows_of(experiment: Experiment, runs: Runs) -> Iterator[Row]:
    """Judge an experiment as it was run, with less time, and with each switch."""
    sooner = list(experiment.judge(runs.switched(SOONER)))
    switched = {words: list(experiment.judge(runs.switched(key))) for key, words in experiment.switches.items()}
    for number, claim in enumerate(experiment.judge(runs)):
        changed = {words: claims[number] for words, claims in switched.items() if claims[number].ours != claim.ours}
        yield Row(claim.unless(_depends_on_time(claim, sooner[number]), UNSETTLED), changed)


def _depends_on_time(claim: Claim, sooner: Claim) -> bool:
    if claim.verdict == "not-comparable" or not claim.compared:
        return False
    pairs = zip(claim.compared, sooner.compared, strict=True)
    return of_all([now.verdict_given(before) for now, before in pairs]) != claim.verdict


def with_cause(row: Row, tables: Sequence[Table]) -> Claim:
    """Return the claim with what each switch gives, and with its table's cause if it differs."""
    claim = row.claim
    if claim.verdict != "differs":
        return claim
    tried = [f"With {words}: {as_cell(each.ours)}." for words, each in row.switched.items()]
    cause = next((table.cause for table in tables if table.owns(claim)), None)
    said = f"The cause is tested: {cause}." if cause else "The cause is unknown."
    return claim._replace(cause="tested" if cause else "unknown").adding(*tried, said)
