"""Namelists written afresh from a case or from the declarations."""

import inspect
import textwrap
from collections.abc import Sequence
from dataclasses import MISSING
from typing import Any

from blinova.namelist.case import Case
from blinova.namelist.declare import Group, Setting, Source, declarations, is_in_memory

_WIDTH = 110
_INDENT = "  "
_KINDS = {bool: "logical", int: "integer", float: "real", str: "text", Source: "file"}


def case_text(case: Case) -> str:
    """Every setting of a case, such that reading the text gives the case again."""
    blocks = []
    for name, group in case.groups.items():
        settings = declarations(type(group))
        lines = [line for key, value in group.as_mapping().items() for line in _assignment(settings[key], value)]
        blocks.append(_block(name, lines))
    return "\n".join(blocks)


def default_text(groups: Sequence[type[Group]], model: str) -> str:
    """A model's namelist with every key explained and at its default. Optional groups are commented out."""
    blocks = []
    for group in groups:
        lines = []
        for key, setting in declarations(group).items():
            lines += _comment(explanation(setting))
            lines += _assignment(setting, model if (group.group_name, key) == ("run", "model") else setting.default)
        block = _block(group.group_name, lines)
        title = summary_of(group) + (" Optional: take off the first ! of each line." if group.is_optional else "")
        blocks.append("\n".join([*_comment(title), textwrap.indent(block, "!" if group.is_optional else "")]))
    return "\n".join(blocks)


def summary_of(group: type[Group]) -> str:
    return " ".join(inspect.cleandoc(group.__doc__ or "").split())


def type_of(setting: Setting) -> str:
    return _KINDS[setting.kind] + (" list" if setting.is_list else "")


def range_of(setting: Setting) -> str:
    """The allowed values in words, but for the list of all models, which `blinova models` gives."""
    return "" if setting.key == "model" and setting.default is MISSING else setting.allowed


def value_text(value: Any) -> str:
    """A value as a namelist spells it. A real keeps all its bits."""
    if isinstance(value, list | tuple):
        return ", ".join(map(value_text, value)) or "''"
    if isinstance(value, bool):
        return ".true." if value else ".false."
    if isinstance(value, int | float):
        return repr(value)
    # An input that had no file gets a name that fails to open: leaving it out would run another case.
    text = f"<{type(value).__name__} in memory>" if is_in_memory(value) else str(value)
    return "'" + text.replace("'", "''").replace("\n", " ").replace("\r", " ") + "'"


def _block(name: str, lines: list[str]) -> str:
    return "\n".join([f"&{name}", *(_INDENT + line for line in lines), "/\n"])


def _assignment(setting: Setting, value: Any) -> list[str]:
    is_empty = isinstance(value, tuple) and not value
    if value is None or value is MISSING or (is_empty and setting.default == ()):
        return [f"! {setting.key} ="]
    first, *others = map(value_text, value if isinstance(value, tuple) and value else [value])
    lines = [f"{setting.key} = {first}"]
    for item in others:
        if len(lines[-1]) + len(item) > _WIDTH:
            lines[-1:] = [f"{lines[-1]},", _INDENT + item]
        else:
            lines[-1] += f", {item}"
    return lines


def explanation(setting: Setting) -> str:
    facts = [type_of(setting), setting.unit, range_of(setting), "required" if setting.default is MISSING else ""]
    return f"{setting.meaning} [{'; '.join(filter(None, facts))}]"


def _comment(text: str) -> list[str]:
    return textwrap.wrap(text, _WIDTH, initial_indent="! ", subsequent_indent="! ", break_on_hyphens=False)
