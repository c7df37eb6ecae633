"""What a report on several groups says, whatever its format."""

from collections.abc import Hashable
from dataclasses import asdict

from lifelib.inference.comparison import fit_record
from lifelib.inference.groups.results import (
    TESTS,
    GroupComparison,
    group_table,
    label,
    p_values,
    tests_of,
)
from lifelib.io import FileSample, part_of
from lifelib.output import printable
from lifelib.reports.content import IllustratedReport, Picture, Report, fit_report, heading
from lifelib.reports.quantities import Request
from lifelib.tables import Table


def groups_report(sample: FileSample, by: str, result: GroupComparison, request: Request) -> Report:
    """The groups side by side, the tests, and then each group as if it were fitted alone."""
    parts = {g: fit_report(part_of(sample, f.sample), f, request) for g, f in result.items()}
    tests, name = tests_of(result), printable(by)
    tables = [group_table(result, name)]
    if tests:
        rows = [["hypothesis", "statistic", "df", "p-value"]]
        rows += [
            [
                TESTS[key],
                f"{t.statistic:.3f}",
                str(t.df),
                f"{t.p_value:.3g}" + " (nominal)" * t.nominal,
            ]
            for key, t in tests.items()
        ]
        tables.append(Table("Likelihood-ratio tests: a small p-value rejects the hypothesis", rows))
    notes = list(result.notes)
    notes += [
        f"The p-value for a {TESTS[key].partition(',')[0]} is only nominal: {test.note}."
        for key, test in tests.items()
        if test.nominal
    ]
    notes += _merged_notes(parts, result)

    record = heading("groups", sample, result.pooled, request) | {"by": by}
    groups, flat = [], []
    for row in result.table:
        own = {"by": by, "group": row["group"], "n": row["n"], "failed": row["failed"]}
        if part := parts.get(row["group"]):
            groups.append(
                own | {k: v for k, v in part.record.items() if k == "data" or k not in record}
            )
            flat += [own | each | p_values(result) for each in part.flat]
        else:
            groups.append(row)
            flat.append(own | {"status": row["status"], "message": row["message"]})
    record |= {
        "groups": groups,
        "pooled": fit_record(result.pooled),
        "tests": {k: (t := tests.get(k)) and asdict(t) | {"nominal": t.nominal} for k in TESTS},
        "notes": notes,
    }
    title = f"{result.pooled.family.title} fits to {sample.name}, by {name}"
    tables += _merged_tables(parts, name)
    return IllustratedReport(
        title,
        sample,
        tables,
        notes,
        record,
        flat,
        [],
        lambda: _pictures(result, name),
        1 + bool(tests),
    )


def _merged_tables(parts: dict[Hashable, Report], by: str) -> list[Table]:
    """The groups' tables of each kind as one, with the group in its first column."""
    merged: dict[str, list[list[str]]] = {}
    for group, part in parts.items():
        for table in part.tables:
            head, *rows = table.rows
            merged.setdefault(table.title, [[by, *head]]).extend([label(group), *r] for r in rows)
    return [Table(title, rows, stubs=2) for title, rows in merged.items()]


def _merged_notes(parts: dict[Hashable, Report], result: GroupComparison) -> list[str]:
    """Each of the groups' notes once, less the diagnoses that the comparison has given."""
    owners: dict[str, list[str]] = {}
    for group, part in parts.items():
        for note in part.notes:
            if not note.endswith(result[group].message):
                owners.setdefault(note, []).append(label(group))
    return [
        note
        if len(groups) == len(result.table)
        else f"Group{'s' * (len(groups) > 1)} {', '.join(groups)}: {note}"
        for note, groups in owners.items()
    ]


def _pictures(result: GroupComparison, by: str) -> list[Picture]:
    from lifelib import plot

    return [
        Picture(
            "Probability plot. Where the shape is common, the lines differ only by a shift.",
            lambda ax: plot.groups(result, "probability", name=by, ax=ax),
        ),
        Picture(
            "Survival, with thin steps for an estimate that assumes no model.",
            lambda ax: plot.groups(result, "survival", name=by, ax=ax),
        ),
    ]
