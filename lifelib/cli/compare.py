"""``lifelib compare``: many models fitted to a file, and ranked."""

import argparse

from lifelib.cli import datafile

HELP = "fit many models to a data file, and rank them"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--models",
        action="append",
        metavar="NAME,...",
        help="besides the exponential and Weibull (default: the classical laws and the book's)",
    )
    parser.add_argument(
        "--criterion", choices=["aic", "aicc", "bic"], default="aic", help="sets the order"
    )
    datafile.add_arguments(parser)


def run(args: argparse.Namespace) -> int:
    sample = datafile.read(args)

    from lifelib.distributions.names import split
    from lifelib.inference.comparison import compare
    from lifelib.reports.content import comparison_report

    names = split(",".join(args.models)) if args.models else None
    result = compare(sample, names, criterion=args.criterion)
    datafile.write(comparison_report(sample, result, datafile.resampling(args)), args)
    return 0
