"""``lifelib models``: the names that ``fit`` and ``compare`` take."""

import argparse

HELP = "list the models and their parameters"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print the list as JSON")


def run(args: argparse.Namespace) -> int:
    from lifelib.distributions.catalogue import GENERATORS, model, models, own_families
    from lifelib.distributions.names import SYNONYMS
    from lifelib.distributions.pairs import PAIRINGS
    from lifelib.output import json_text

    families = dict.fromkeys([*map(model, models()), *own_families()])
    if args.json:
        record = {
            "format": "lifelib-models",
            "version": 1,
            "models": [
                {"name": f.name, "parameters": f.parameter_names, "has_scale": f.has_scale}
                for f in families
            ],
            "generators": [
                {"name": name, "parameters": generator.parameter_names}
                for name, generator in GENERATORS.items()
            ],
            "pairings": [
                {"name": name, "parameters": pairing.parameter_names}
                for name, pairing in PAIRINGS.items()
            ],
            "synonyms": SYNONYMS,
        }
        print(json_text(record), end="")
        return 0

    width = max(len(family.name) for family in families) + 4
    print(f"{'Model':{width}}Parameters")
    for family in families:
        print(f"{family.name + ' *' * (not family.has_scale):{width}}", end="")
        print(", ".join(family.parameter_names))
    print(f"\n{'Generator':{width}}Adds")
    for name, generator in GENERATORS.items():
        print(f"{name:{width}}{', '.join(generator.parameter_names)}".rstrip())
    for name, pairing in PAIRINGS.items():
        print(f"{name + '(A, B)':{width}}{', '.join(pairing.parameter_names)}".rstrip())
    print("\n* No scale parameter: the fit depends on the unit of time.")
    print('A generator wraps any model, as in --model "shifted(weibull)".')
    return 0
