"""``lifelib new``: writes a small working chapter to start from."""

import argparse
import shlex
from pathlib import Path

HELP = "start a chapter of your own: a small working notebook and its ledger"
_TEMPLATE_KEY = "my-paper"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="DIR", help="a new or empty folder")


def run(args: argparse.Namespace) -> int:
    from lifelib.chapters.catalogue import key_for, paper_keys
    from lifelib.output import write_file
    from lifelib.resources import data_path

    folder: Path = args.folder
    if folder.exists() and any(not path.name.startswith(".") for path in folder.iterdir()):
        raise ValueError(f"{folder} is not empty; choose a new folder")
    folder.mkdir(parents=True, exist_ok=True)
    key = key_for(folder.resolve().name)
    for path in sorted(data_path("template").iterdir()):
        text = path.read_text(encoding="utf-8").replace(_TEMPLATE_KEY, key)
        target = folder / path.name.replace(_TEMPLATE_KEY, key)
        write_file(target, text)
        print(target)
    name = shlex.quote(f"./{folder}" if str(folder) in paper_keys() else str(folder))
    print(f"\nNext:\n  lifelib reproduce {name}\n  lifelib build --chapter {name} --out site")
    print(f"  lifelib check {shlex.quote(str(folder / 'check.txt'))}")
    return 0
