"""Try to beat the atlas: ``python -m benchmarks.atlas``. It exits with 1 if it does."""

import argparse
from collections import Counter
from dataclasses import replace

import lifelib
from benchmarks.atlas.search import search
from lifelib.surveys import atlas, maxima

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("laws", nargs="*", help="default: all")
parser.add_argument("--store", action="store_true", help="put any better value in the atlas")
options = parser.parse_args()


def improved(stored, found):
    """A point that is no peak is only a lower bound, which is what a failed fit is."""
    status = stored.status if stored.status == "unbounded" else "interior"
    status = status if found.is_peak else "failed"
    return replace(
        stored,
        status=status,
        conditions=(status,),
        loglik=found.loglik,
        params=found.params,
        attained_at="; ".join(f"{name}={value!r}" for name, value in found.params.items()),
        found_by=maxima.SECOND_SEARCH,
    )


known, outcomes = maxima.read(atlas.STORED), Counter()
for (law, name), stored in known.items():
    if options.laws and law not in options.laws:
        continue
    found = search(law, lifelib.dataset(name).times, stored.status == "unbounded")
    ours, theirs = maxima.height(stored.loglik), found.loglik if found else -float("inf")
    beaten, short = theirs > ours + maxima.TOLERANCE, theirs < ours - maxima.TOLERANCE
    outcome = "beaten" if beaten else "fell short" if short else "agreed"
    outcomes[stored.status, outcome] += 1
    if outcome != "agreed":
        print(f"{outcome}: {law} on {name}, {ours:.4f} ({stored.status}); {found}", flush=True)
    if beaten:
        known[law, name] = improved(stored, found)
for (status, outcome), count in sorted(outcomes.items()):
    print(f"{status}, {outcome}: {count}")
if options.store:
    maxima.write(atlas.STORED, known.values())
raise SystemExit(not options.store and any(outcome == "beaten" for _, outcome in outcomes))
