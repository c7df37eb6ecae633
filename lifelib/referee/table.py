"""The verdicts on a table of fits, from its rows to its findings."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import including, own_families
from lifelib.distributions.names import plain
from lifelib.fitting.results import Fit
from lifelib.inference.ranking import cautions, fit_record
from lifelib.referee import doubts, questions, summary
from lifelib.referee.cases import UNKNOWN, Case, read_case, shown, without_model
from lifelib.referee.columns import settle_columns
from lifelib.referee.document import Fits
from lifelib.referee.labels import Candidate, candidates, spellings
from lifelib.referee.laws.points import Members
from lifelib.referee.laws.section import Law
from lifelib.referee.parsing.rows import PrintedRow, split_label
from lifelib.samples.sample import Sample
from lifelib.verdicts.records import Record


@dataclass(frozen=True)
class JudgedTable:
    """The ``advice`` is for the referee, and is left out of a report to the authors.

    A ``doubt`` about the data is the first of the ``findings``.
    """

    records: Sequence[Record] = ()
    fits: Mapping[str, Fit] = field(default_factory=dict)
    findings: Sequence[str] = ()
    notes: Sequence[str] = ()
    advice: Sequence[str] = ()
    cases: Sequence[Case] = ()
    sample: Sample | None = None
    doubt: str = ""


def judge_table(
    printed: Fits,
    members: Sequence[Members],
    families: Sequence[type[Distribution]],
    on_row: Callable[[str], object] | None = None,
) -> JudgedTable:
    """A row may be of one of the file's laws, or of the user's other ``families``."""
    sample, simple = printed.sample, summary.plain_fits(printed.sample)
    plain_loglik = max((each.loglik for each in simple.values()), default=-math.inf)
    cases: list[Case] = []
    with including(families):
        for case in _cases(printed, members, plain_loglik):
            cases.append(case)
            if on_row:
                on_row(f"{len(cases)}/{len(printed.rows)} {_outline(case)}")
    meanings, obstacles = settle_columns(cases, sample.n)
    rows = [questions.judge_row(case, obstacles) for case in cases]
    if doubt := doubts.doubt(printed, rows):
        for row in rows:
            doubts.excuse(row)
    ranks = list(questions.ranking(rows))
    present = {case.found.fit.family.name for case in cases if case.found}
    rivals = {name: each.aic for name, each in simple.items() if name not in present}

    fits = {case.name: case.found.fit for case in cases if case.found}
    table = [fit_record(result) | {"model": name} for name, result in fits.items()]
    notes = [*printed.notes, *(case.account for case in cases if case.account), *meanings]
    notes += [note for note in cautions(table, fits, sample) if "goodness-of-fit" not in note]
    notes += [] if doubt else summary.close_rivals(rows, rivals)
    notes += [f"In the data, {phrase}." for phrase in printed.suspect if not doubt]
    records = [record for row in rows for record in row.follows.values()]
    records += [r for row in rows for r in (*row.maximum.values(), *row.values.values())]
    advice = [
        f"No row of the table is labelled {each.law.name}."
        for each in members
        if not any(_is_of(each.law, row, printed) for row in printed.rows)
    ]
    advice += [f"To settle {case.name}: {case.advice}" for case in cases if case.advice]
    findings = [doubt, *summary.unchecked(rows)] if doubt else summary.findings(rows, ranks, rivals)
    is_faulted = any(record.verdict == "differs" for record in records)
    if is_faulted and not printed.is_trusted and not doubts.is_confirmed(rows):
        findings.append(doubts.UNCONFIRMED)
    return JudgedTable([*records, *ranks], fits, findings, notes, advice, cases, sample, doubt)


def _cases(printed: Fits, members: Sequence[Members], plain_loglik: float) -> Iterator[Case]:
    laws, stated, names = [each.law for each in members], {}, set()
    unfit = {each.law.name: "its law is not a distribution" for each in members if each.refusal}
    for law in laws:
        try:
            stated[law.name] = law.family()
        except ValueError as error:
            unfit[law.name] = f"its law cannot be fitted: {error}"
    for row in printed.rows:
        name = next((law.name for law in laws if _is_of(law, row, printed)), "")
        with including([*own_families(), *stated.values()]):
            if name in unfit:
                case = without_model(row, unfit[name])
            elif name:
                own = Candidate(stated[name], certain=True, is_exact=True, is_stated=True)
                case = read_case(row, printed.sample, [own], plain_loglik)
            else:
                possible = candidates(row.model, printed.models)
                case = read_case(row, printed.sample, possible, plain_loglik)
        if case.name in names:
            raise ValueError(
                f"line {row.line}: {case.name} is there twice: add a name column to tell them apart"
            )
        names.add(case.name)
        yield case


def _outline(case: Case) -> str:
    """What is known of a row before the table is judged. It accuses nobody."""
    if (found := case.found) is None:
        return f"{case.name}: {UNKNOWN}"
    law = "" if plain(found.fit.family.name) == plain(case.name) else f" as {found.fit.family.name}"
    printed = "" if case.obstacle else f"{shown(found.loglik)} at the printed estimates, "
    best = f"{shown(found.fit.loglik)} at our fit ({found.fit.status})"
    return f"{case.name}{law}: log-likelihood {printed}{best}".replace("−", "-")


def _is_of(law: Law, row: PrintedRow, printed: Fits) -> bool:
    _, model = printed.models.get(row.model.casefold(), (0, row.model))
    return plain(split_label(law.name)[0]) in map(plain, spellings(model))
