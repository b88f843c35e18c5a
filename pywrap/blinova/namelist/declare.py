"""How a setting is declared: once, with its type, unit, default, range and meaning."""

import dataclasses
import datetime
import functools
import math
import numbers
import os
import types
import typing
from collections.abc import Iterable, Mapping
from dataclasses import MISSING, dataclass
from typing import Any, ClassVar, Self, TypeAlias, dataclass_transform

from blinova.errors import InputError, suggestion

Source: TypeAlias = Any
"""An input: a path, a wildcard or `sample:NAME`. From Python it may also be a Dataset, DataArray or DataFrame."""


class SettingError(InputError):
    """A fault in one setting. Whoever knows where it was written puts the file and line in front."""

    def __init__(self, group: str, key: str | None, message: str) -> None:
        super().__init__(message)
        self.group, self.key = group, key

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), (self.group, self.key, str(self))


@dataclass(frozen=True)
class Setting:
    """One key of a group."""

    key: str
    kind: Any
    """bool, int, float, str or Source."""
    is_list: bool
    default: Any
    """MISSING for a required key, and None for one that the model works out or can do without."""
    meaning: str
    unit: str = ""
    low: float | None = None
    high: float | None = None
    above: float | None = None
    choices: tuple[Any, ...] = ()

    @property
    def allowed(self) -> str:
        """The range in words; empty if any value will do."""
        if self.choices:
            return ", ".join(repr(choice) for choice in self.choices)
        if self.low is not None and self.high is not None:
            return f"from {self.low:g} to {self.high:g}"
        bounds = {"above": self.above, "at least": self.low, "at most": self.high}
        return " and ".join(f"{word} {bound:g}" for word, bound in bounds.items() if bound is not None)

    def checked(self, value: Any) -> Any:
        """The value in its declared type. A ValueError gives the cause, as the end of a sentence about the key."""
        if value is None and self.default is None:
            return None
        if self.is_list:
            return tuple(self._checked_item(item) for item in (value if _is_list(value) else [value]))
        if _is_list(value):
            raise ValueError("takes one value, not a list")
        return self._checked_item(value)

    def _checked_item(self, value: Any) -> Any:
        value = _CONVERTERS[self.kind](value)
        if self.choices and self.kind is str:
            spellings = {choice.lower(): choice for choice in self.choices}
            if value.lower() not in spellings:
                raise ValueError(f"cannot be '{value}'. {suggestion(value.lower(), self.choices).removesuffix('.')}")
            return spellings[value.lower()]
        if self.choices and value not in self.choices:
            raise ValueError(f"must be one of {self.allowed}, not {value}")
        if (
            (self.low is not None and value < self.low)
            or (self.high is not None and value > self.high)
            or (self.above is not None and value <= self.above)
        ):
            raise ValueError(f"must be {self.allowed} {self.unit}".rstrip() + f", not {value:g}")
        return value


def setting(
    *,
    default: Any = MISSING,
    meaning: str,
    unit: str = "",
    low: float | None = None,
    high: float | None = None,
    above: float | None = None,
    choices: Iterable[Any] = (),
) -> Any:
    """Declare a key of a Group. `low` and `high` are allowed values; `above` is not."""
    facts = {"meaning": meaning, "unit": unit, "low": low, "high": high, "above": above, "choices": tuple(choices)}
    return dataclasses.field(default=default, metadata=facts)


@dataclass_transform(kw_only_default=True, frozen_default=True, field_specifiers=(setting,))
class Group:
    """A namelist group: frozen, and checked when it is made.

    A key is annotated bool, int, float, str or Source, or `tuple[X, ...]` for a list; `X | None` goes with a
    default of None. An `optional` group switches something on, and is in a case only if the user wrote it.
    """

    group_name: ClassVar[str]
    is_optional: ClassVar[bool]

    def __init_subclass__(cls, name: str, optional: bool = False) -> None:
        cls.group_name, cls.is_optional = name, optional
        dataclass(frozen=True, kw_only=True)(cls)

    def __post_init__(self) -> None:
        for key, declared in declarations(type(self)).items():
            try:
                object.__setattr__(self, key, declared.checked(getattr(self, key)))
            except (ValueError, OverflowError) as cause:
                raise self.fault(key, str(cause)) from None
        self.check()

    def check(self) -> None:
        """Override to check keys against each other, and raise `self.fault(...)`."""

    @classmethod
    def fault(cls, key: str, cause: str) -> SettingError:
        """The error "&group key CAUSE."."""
        stop = "" if cause.endswith((".", "?")) else "."
        return SettingError(cls.group_name, key, f"&{cls.group_name} {key} {cause}{stop}")

    @classmethod
    def from_mapping(cls, values: Mapping[str, Any]) -> Self:
        declared = declarations(cls)
        for key in values:
            if key not in declared:
                message = f"&{cls.group_name} has no key '{key}'. {suggestion(key, declared)}"
                raise SettingError(cls.group_name, key, message)
        for key, each in declared.items():
            if each.default is MISSING and key not in values:
                raise cls.fault(key, f"must be given. {each.meaning}")
        return cls(**values)

    def as_mapping(self) -> dict[str, Any]:
        return {key: getattr(self, key) for key in declarations(type(self))}

    def changed(self, **changes: Any) -> Self:
        return self.from_mapping(self.as_mapping() | changes)


@functools.cache
def _declarations(group: Any) -> dict[str, Setting]:
    hints = typing.get_type_hints(group)
    found = {}
    for field in dataclasses.fields(group):
        kind = hints[field.name]
        if typing.get_origin(kind) in (typing.Union, types.UnionType):
            kind = typing.get_args(kind)[0]
        is_list = typing.get_origin(kind) is tuple
        kind = typing.get_args(kind)[0] if is_list else kind
        found[field.name] = Setting(field.name, kind, is_list, field.default, **field.metadata)
    return found


def declarations(group: type[Group]) -> Mapping[str, Setting]:
    """The settings of a group by key, in the order of their declaration."""
    return _declarations(group)  # type: ignore[arg-type]  # mypy does not see that a class is hashable


def is_in_memory(source: Source) -> bool:
    """Whether an input is an xarray or pandas object, and not the name of a file."""
    return hasattr(source, "to_netcdf") or hasattr(source, "to_csv")


def _is_list(value: Any) -> bool:
    return isinstance(value, list | tuple | range) or (getattr(value, "ndim", 0) > 0 and not is_in_memory(value))


def _logical(value: Any) -> bool:
    if type(value).__name__ != "bool":  # NumPy's has the same name
        raise ValueError(f"must be .true. or .false., not {value!r}")
    return bool(value)


def _real(value: Any) -> float:
    if isinstance(value, bool) or not isinstance(value, numbers.Real) or not math.isfinite(value):
        raise ValueError(f"must be a finite number, not {value!r}")
    return float(value)


def _integer(value: Any) -> int:
    if not _real(value).is_integer():
        raise ValueError(f"must be a whole number, not {value!r}")
    return int(value)


def _text(value: Any) -> str:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if type(value).__name__ == "datetime64":
        return str(value.astype("datetime64[s]"))
    if not isinstance(value, str):
        raise ValueError(f"must be text, not {value!r}")
    return value.strip()


def _source(value: Any) -> Source:
    if is_in_memory(value):
        return value
    if not isinstance(value, str | os.PathLike) or not os.fspath(value).strip():
        raise ValueError(f"must name a file, not {value!r}")
    return os.fspath(value)


_CONVERTERS: dict[Any, Any] = {bool: _logical, int: _integer, float: _real, str: _text, Source: _source}
