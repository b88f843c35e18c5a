"""Which variable of one file goes with which of the other."""

from collections.abc import Iterable, Mapping

import xarray as xr

from blinova.errors import InputError, suggestion

Variables = Mapping[str, xr.DataArray]


def stored_name(array: xr.DataArray) -> str:
    return str(array.encoding.get("stored_name", array.name))


def _spellings(name: str, array: xr.DataArray) -> set[str]:
    """A model's own variable psi is written as state_psi, and a reader may have renamed a variable."""
    return {name.casefold().removeprefix("state_"), stored_name(array).casefold()}


def find(wanted: str, variables: Variables) -> str | None:
    """The variable of this name, or else the only one that is called so in another spelling."""
    if wanted in variables:
        return wanted
    key = wanted.casefold().removeprefix("state_")
    alike = [name for name, array in variables.items() if key in _spellings(name, array)]
    return alike[0] if len(alike) == 1 else None


def pair_names(a: Variables, b: Variables, chosen: Iterable[str]) -> list[tuple[str | None, str | None]]:
    """The names in A and in B, with None where one lacks the variable. A choice is NAME, or NAME_IN_A=NAME_IN_B."""
    pairs = [_chosen_pair(choice, a, b) for choice in chosen]
    if pairs:
        return list(dict.fromkeys(pairs))
    left = {name: array for name, array in b.items() if name not in a}
    for name in a:
        partner = name if name in b else find(name, left)
        left.pop(partner or "", None)
        pairs.append((name, partner))
    return pairs + [(None, name) for name in left]


def _chosen_pair(choice: str, a: Variables, b: Variables) -> tuple[str | None, str | None]:
    first, _, second = (word.strip() for word in choice.partition("="))
    ours, theirs = find(first, a), find(second or first, b)
    if ours is None and theirs is None:
        raise InputError(f"Neither side has a variable '{first}'. {suggestion(first, dict.fromkeys([*a, *b]))}")
    if not second:
        return ours or find(theirs or "", a), theirs or find(ours or "", b)
    return ours, theirs
