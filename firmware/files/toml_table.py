"""One table of a user's TOML file, read key by key. Every error names the file, table and key."""

from collections.abc import Collection, Iterator, Mapping
from typing import Any, TypeVar

from bench.declarations.quantity import Limit, Quantity
from bench.errors import InputError, suggestion
from bench.records import Value
from bench.units import find_unit
from bench.units.typed_numbers import split_number

T = TypeVar("T")
_KIND_NAMES = {str: "text in quotes", int: "a whole number", bool: "true or false", list: "a list"}
# In SI, far beyond any bench or pipeline.
_SMALLEST, _LARGEST = 1e-15, 1e12
_UNITLESS = ("number", "opening", "text")


class TomlTable:
    def __init__(self, values: Mapping[str, Any], origin: str, path: str = "") -> None:
        self.values, self._origin, self._path = values, origin, path

    def __contains__(self, key: str) -> bool:
        return key in self.values

    def error(self, problem: str) -> InputError:
        place = f"{self._origin}, [{self._path}]" if self._path else self._origin
        return InputError(f"{place}: {problem}")

    def only(self, keys: Collection[str]) -> None:
        for key in self.values:
            if key not in keys:
                raise self.error(f"the key '{key}' is not known. {suggestion(key, keys)}")

    def get(self, key: str, kind: type[T], default: T | None = None) -> T:
        """The value of a key. With no default, the key is required."""
        value = self._value(key, default)
        if type(value) is not kind:
            raise self.error(f"{key} must be {_KIND_NAMES.get(kind, 'a table')}.")
        return value

    def choice(self, key: str, choices: Collection[T], default: T | None = None) -> T:
        value: T = self._value(key, default)
        if isinstance(value, list | dict | bool) or value not in choices:
            fix = suggestion(str(value), map(str, choices))
            raise self.error(f"{key} cannot be {value!r}. {fix}")
        return value

    def table(self, key: str) -> "TomlTable":
        return TomlTable(self.get(key, dict, {}), self._origin, f"{self._path}.{key}".lstrip("."))

    def tables(self, key: str) -> Iterator[tuple[str, "TomlTable"]]:
        parent = self.table(key)
        return ((name, parent.table(name)) for name in parent.values)

    def number(
        self, key: str, dimension: str, default: str | None = None, limit: Limit = Limit.ANY
    ) -> float:
        return self.item(key, self._value(key, default), dimension, limit)

    def pair(self, key: str, dimension: str, limit: Limit = Limit.ANY) -> tuple[float, float]:
        items = self.get(key, list)
        if len(items) != 2:
            raise self.error(f"{key} must be a list of two values.")
        first, second = (self.item(key, item, dimension, limit) for item in items)
        return first, second

    def span(self, key: str, dimension: str, limit: Limit = Limit.ANY) -> tuple[float, float]:
        low, high = self.pair(key, dimension, limit)
        if low >= high:
            raise self.error(f"{key} must give the low end first, and then a higher one.")
        return low, high

    def fraction(self, key: str, default: str, limit: Limit = Limit.NOT_NEGATIVE) -> float:
        value = self.number(key, "number", default, limit)
        if abs(value) >= 0.5:
            raise self.error(f'{key} is {value:.0%}. Write it in per cent, such as "1 %".')
        return value

    def dimension_of(self, key: str, among: Collection[str]) -> str:
        """Which of several dimensions a list's first value has."""
        first = next(iter(self.get(key, list)), "")
        try:
            spelling = split_number(str(first))[1]
        except InputError as error:
            raise self.error(f"{key}: {error}") from None
        for dimension in among:
            if find_unit(spelling, dimension):
                return dimension
        raise self.error(f"{key} needs a unit of {' or '.join(among)}, not '{spelling}'.")

    def quantity(self, key: str, quantity: Quantity) -> Value:
        value = self.values[key]
        if quantity.is_list:
            items = self.get(key, list)
            return tuple(self.item(key, i, quantity.dimension, quantity.limit) for i in items)
        if quantity.is_text:
            return self._checked(quantity, self.get(key, str))
        return self.item(key, value, quantity.dimension, quantity.limit)

    def item(self, key: str, value: object, dimension: str, limit: Limit = Limit.ANY) -> float:
        if isinstance(value, bool) or not isinstance(value, str | int | float):
            raise self.error(f"{key} must be a number with its unit, in quotes.")
        quantity = Quantity(key, key, dimension=dimension, limit=limit)
        number = self._checked(quantity, value)
        assert isinstance(number, float)
        if number and not _SMALLEST <= abs(number) <= _LARGEST:
            raise self.error(f"{key} is far too large or too small. Check the number and its unit.")
        # `diameter = 17` would be 17 metres.
        if number and dimension not in _UNITLESS and not split_number(str(value))[1]:
            example = f"{value} {_USUAL_UNITS.get(dimension, quantity.si_unit.symbol)}"
            raise self.error(f'{key} needs its unit, such as "{example}".')
        return number

    def _checked(self, quantity: Quantity, value: Value) -> Value:
        try:
            return quantity.checked(value)
        except InputError as error:
            raise self.error(error.message) from None

    def _value(self, key: str, default: object) -> Any:
        if key not in self.values and default is None:
            raise self.error(f"the key '{key}' is missing. Add it.")
        return self.values.get(key, default)


_USUAL_UNITS = {"length": "mm", "area": "mm2", "pressure": "mbar", "flow": "L/min", "volume": "L"}
