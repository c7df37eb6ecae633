"""Checks a user's printed table of fits by the rules of the book's ledger.

The stages, each of which knows only those before it:

1. The file: `document`; text into cells (`latex`, `layout`, `headings`); cells into `rows`.
2. What each row is taken for (`cases`): its model (`labels`), its parameters (`conventions`,
   `readings`) and its columns (`meanings`), with the evidence in `rowfit`.
3. The verdicts (`questions`) and their causes (`slips`).
4. Their display: `summary`, `report` and `result`.
"""

from collections.abc import Iterable

from lifelib.distributions.base import Distribution
from lifelib.distributions.catalogue import as_family, including, own_families
from lifelib.inference.ranking import cautions, fit_record
from lifelib.io.source import Source, read_content, source_name
from lifelib.referee import questions, summary
from lifelib.referee.cases import Case, read_case, settle_columns
from lifelib.referee.document import Document, as_settings, read_document
from lifelib.referee.result import Check

_HOW_TO_MAP = (
    "To say what a label means, add a [models] section with a line such as "
    "KwW = kumaraswamy(weibull). A law of your own goes in with --families."
)


def check(
    source: Source, *, families: Iterable[type[Distribution]] = (), encoding: str | None = None
) -> Check:
    """Give the book's verdicts on a printed table of fits.

    It asks whether the statistics follow from the printed estimates, whether those estimates
    are a maximum of the likelihood, whether each number is that of the true maximum, and whether
    the ranking holds there.

    Parameters
    ----------
    source : path or open file
        A check file: a version, a data set and the table, which may be pasted from LaTeX, a
        spreadsheet or a PDF. The manual describes the format.
    families : list of families, optional
        Your own, from `define` or `compose`. A row of the table refers to one by its name.
    encoding : str, optional
        Such as "cp1251", for a file that is not in UTF-8, UTF-16 or Windows-1252.

    Returns
    -------
    Check
        With ``summary``, ``findings``, ``report()``, ``answers``, ``records``, ``fits``
        and ``notes``.
    """
    if isinstance(source, str) and "\n" in source:
        raise ValueError("check takes a path or an open file; for text, pass io.StringIO(text)")
    if isinstance(families, type | str):
        raise ValueError("families must be a list, such as families=[MyLaw]")
    own = [*own_families(), *map(as_family, families)]
    try:
        document = read_document(read_content(source), encoding)
        with including(own):
            cases = _cases(document)
    except ValueError as error:
        raise ValueError(f"{source_name(source)}: {as_settings(str(error))}") from None
    sample = document.sample
    meanings, obstacles = settle_columns(cases, sample)
    rows = [questions.judge_row(case, obstacles) for case in cases]
    ranks = list(questions.ranking(rows))
    rivals = summary.plain_rivals(rows, sample)

    fits = {case.name: case.found.fit for case in cases if case.found}
    table = [fit_record(result) | {"model": name} for name, result in fits.items()]
    notes = [*document.notes, *(case.account for case in cases if case.account), *meanings]
    notes += [note for note in cautions(table, sample) if "goodness-of-fit" not in note]
    notes += summary.close_rivals(rows, rivals)
    records = [record for row in rows for record in row.follows.values()]
    records += [r for row in rows for r in (*row.maximum.values(), *row.values.values())]
    advice = [_HOW_TO_MAP] if any(case.tentative or not case.found for case in cases) else []
    return Check([*records, *ranks], fits, notes, summary.findings(rows, ranks, rivals), advice)


def _cases(document: Document) -> list[Case]:
    cases: dict[str, Case] = {}
    for row in document.rows:
        case = read_case(row, document.sample, document.models)
        if cases.setdefault(case.name, case) is not case:
            raise ValueError(
                f"line {row.line}: {case.name} is there twice: add a name column to tell them "
                "apart. A check file holds the fits to one data set"
            )
    return list(cases.values())
