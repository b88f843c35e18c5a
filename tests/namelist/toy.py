"""A small model with one key of every kind."""

from blinova.errors import InputError
from blinova.namelist.declare import Group, Source, setting


class Run(Group, name="run"):
    """The model."""

    model: str = setting(meaning="Its name.")


class Toy(Group, name="toy"):
    """One key of every kind."""

    x: float = setting(default=-1.0, meaning="A real.", unit="m")
    n: int = setting(default=-1, meaning="An integer.")
    on: bool = setting(default=True, meaning="A logical.")
    label: str | None = setting(default=None, meaning="A text.")
    levels: tuple[float, ...] = setting(default=(), meaning="Reals.")
    counts: tuple[int, ...] = setting(default=(7, 8, 9), meaning="Integers.")
    names: tuple[str, ...] = setting(default=(), meaning="Texts.")
    file: tuple[Source, ...] = setting(default=(), meaning="Inputs.")
    share: float = setting(default=0.5, meaning="A bounded real.", low=0, high=1)


class Extra(Group, name="extra", optional=True):
    """An optional group."""

    size: int = setting(default=1, meaning="An integer.")


def groups_of(model):
    if model != "toy":
        raise InputError(f"There is no model '{model}'.")
    return Run, Toy, Extra
