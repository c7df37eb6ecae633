"""``lifelib check``: the book's verdicts on a printed table of fits."""

import argparse
import sys
from pathlib import Path

HELP = "check a printed table of fits against its data"
DIFFERS, UNVERIFIABLE = 1, 3


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", metavar="FILE", help="a check file; - is standard input")
    parser.add_argument("--json", action="store_true", help="print the verdicts as JSON")
    parser.add_argument(
        "--report", metavar="OUT", help="also write a report for the authors, in Markdown"
    )
    parser.add_argument(
        "--encoding", metavar="NAME", help="of FILE, if not UTF-8, UTF-16 or Windows-1252"
    )
    parser.epilog = (
        "FILE has the line 'version = 1'; then '[data]' above the times; then '[fits]' above a "
        "header such as 'model | estimates | loglik | AIC | K-S' and rows such as 'weibull | "
        "shape=2.02, scale=9906 | -480.85 | 965.70 | 0.088', or a table pasted from LaTeX, a "
        "spreadsheet or a PDF. The exit status is 0 if all holds, "
        f"{DIFFERS} if anything differs, 2 for bad input, and {UNVERIFIABLE} if nothing differs "
        "but something cannot be verified."
    )


def run(args: argparse.Namespace) -> int:
    from lifelib.inference.ranking import fit_record
    from lifelib.output import json_text, write_file
    from lifelib.referee import check

    if args.report and Path(args.report).resolve() == Path(args.file).resolve():
        raise ValueError("--report names the check file itself: choose another name")
    result = check(sys.stdin.buffer if args.file == "-" else args.file, encoding=args.encoding)
    if args.report:
        write_file(args.report, result.report())
    if args.json:
        fits = {name: fit_record(fit) for name, fit in result.fits.items()}
        found = {"answers": result.answers, "records": result.records, "fits": fits}
        told = {"notes": result.notes, "summary": result.summary, "findings": result.findings}
        sys.stdout.buffer.write(json_text({"version": 1, **found, **told}).encode())
    else:
        print(result)
    answers = result.answers.values()
    return DIFFERS if False in answers else UNVERIFIABLE if None in answers else 0
