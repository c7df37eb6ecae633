"""Run as ``python -m benchmarks.formulas``.

Exits 1 if a correct formula is faulted, or if less than 95% of the slips are caught.
"""

import argparse
import sys
import time
from collections import Counter
from functools import wraps
from random import Random
from unittest.mock import patch

from benchmarks.formulas.slips import KINDS, plant, reword
from lifelib import Formula
from lifelib.chapters import catalogue
from lifelib.evidence import Grid
from lifelib.verdicts.equations import Equation, compare

LEAST_CAUGHT = 0.95


def timed(method, seconds):
    @wraps(method)
    def wrapper(*args, **options):
        start = time.process_time()
        result = method(*args, **options)
        seconds.append(time.process_time() - start)
        return result

    return wrapper


def correct_formulas(key):
    """Each formula of a chapter that agrees, by name, and the CPU time that all of them took."""
    chapter, found, seconds = catalogue.chapter(key, jobs=1, scale=0.1), {}, []
    methods = {name: timed(getattr(Grid, name), seconds) for name in ("equation", "derivation")}
    with patch.multiple(Grid, **methods):
        for name, sheet in chapter.ledger.sheets.items():
            if any(cell.left for cell in sheet.cells.values()):
                found |= {f"{name}.{k[0]}": e for k, e in chapter.evidence(name).items()}
    equations = {name: each for name, each in found.items() if isinstance(each, Equation)}
    correct = {
        f"{key} {name}{whose}": comparison
        for name, equation in equations.items()
        for whose, comparison in {"": equation.printed, " (ours)": equation.ours}.items()
        if comparison and comparison.verdict == "reproduced"
    }
    print(f"{key}: {len(equations)} formulas judged in {sum(seconds):.1f} s", flush=True)
    return correct, sum(seconds)


def verdict(tree, comparison):
    """The verdict on another formula, read from its text, at the same points."""
    return compare(Formula(str(tree)), [trial.case for trial in comparison.trials]).verdict


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("papers", nargs="*", default=catalogue.paper_keys())
    parser.add_argument("--seed", type=int, default=1000, help="lower ones were used in tuning")
    parser.add_argument("--slips", type=int, default=1, help="for each formula, one at a time")
    args = parser.parse_args()
    planted, caught, faulted, formulas, seconds = Counter(), Counter(), 0, 0, 0
    for key in args.papers:
        correct, spent = correct_formulas(key)
        formulas, seconds = formulas + len(correct), seconds + spent
        for name, comparison in correct.items():
            tree, random = comparison.formula.tree, Random(f"{args.seed} {name}")
            if verdict(reworded := reword(tree, random), comparison) == "differs":
                faulted += 1
                print(f"  faulted, {name}: {reworded}", flush=True)
            for _ in range(args.slips):
                kind, change, slipped = plant(tree, random)
                planted[kind] += 1
                if (found := verdict(slipped, comparison)) == "differs":
                    caught[kind] += 1
                else:
                    print(f"  missed ({found}), {name}, {kind}: {change}", flush=True)
    share = caught.total() / planted.total()
    kinds = ", ".join(f"{kind} {caught[kind]} of {planted[kind]}" for kind in KINDS)
    print(f"Slips caught: {caught.total()} of {planted.total()}, or {share:.1%} ({kinds})")
    print(f"Correct formulas faulted: {faulted} of {formulas}")
    print(f"CPU time for the book's formulas and their true values: {seconds:.1f} s")
    return int(faulted > 0 or share < LEAST_CAUGHT)


if __name__ == "__main__":
    sys.exit(main())
