"""`blinova models`: the list of models, or one model's default namelist."""

import argparse

from blinova.models import registry


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="print this model's namelist, with every key explained")


def execute(arguments: argparse.Namespace) -> int:
    print(_listing() if arguments.name is None else _namelist(arguments.name.lower()), end="")
    return 0


def _listing() -> str:
    width = max(map(len, registry.SUMMARIES))
    lines = []
    for heading, models in {"Forecasts": registry.FORECASTS, "Calculations": registry.CALCULATIONS}.items():
        lines += [f"{heading}:", *(f"  {name:<{width}}  {summary}" for name, summary in models.items()), ""]
    return "\n".join([*lines, "`blinova models NAME > case.nml` gives a namelist to edit.\n"])


def _namelist(name: str) -> str:
    from blinova.namelist.writing import default_text
    from blinova.runner.cases import groups_of

    groups = groups_of(name)
    return f"! {registry.SUMMARIES[name]}.\n\n{default_text(groups, name)}"
