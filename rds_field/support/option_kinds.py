"""The kinds of value that an option can have, and how each is read.

An option is a field of a frozen dataclass, made with ``setting``. The flags, the form and the study
file are all built from those fields. The commands import this, so it needs no NumPy.
"""

from collections.abc import Callable, Collection, Iterator, Mapping
from dataclasses import MISSING, dataclass, field, fields
from typing import Any, NamedTuple

from rds_core.support.errors import InputError, one_of
from rds_field.support.typed_numbers import WrongValue, read_decimal, read_number, read_whole_number


@dataclass(frozen=True, eq=False)
class Kind:
    """One kind of value.

    Attributes:
        read: Takes a value of a study file or the text of a flag, and raises ``WrongValue``.
        several: True if its flag may be repeated.
        choices: The names that it may take, if they are fixed.
    """

    metavar: str
    read: Callable[[Any], Any]
    several: bool = False
    choices: tuple[str, ...] = ()


class Setting(NamedTuple):
    """One option. ``name`` is its field, its flag and its argument; ``label`` is for the form."""

    name: str
    kind: Kind
    label: str
    help: str
    default: Any

    @property
    def key(self) -> str:
        """Its name in a study file, where "from" needs no underscore."""
        return self.name.rstrip("_")

    def read(self, typed: Any, called: str) -> Any:
        """The typed value, or the default if it is empty. A message says ``called`` for it."""
        if typed is None or typed in ("", [], (), {}):
            if self.default is MISSING:
                raise InputError(f"Give a value for {called}.")
            return self.default
        try:
            return self.kind.read(typed)
        except WrongValue as wrong:
            if isinstance(typed, list | tuple) and len(typed) == 1 and self.kind.several:
                typed = typed[0]  # a flag that may be repeated gives a list
            subject = called[:1].upper() + called[1:]
            raise InputError(f"{subject} must be {wrong}, not {_as_typed(typed)}.") from None


def _as_typed(value: Any) -> str:
    """A value as a study file has it, and not as Python would write it."""
    if isinstance(value, Mapping):
        pairs = (f"{name} = {_as_typed(each)}" for name, each in value.items())
        return f"{{ {', '.join(pairs)} }}"
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_as_typed, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


def setting(kind: Kind, label: str, help: str, default: Any = None) -> Any:
    """A dataclass's field that a user can set. With the default ``MISSING``, they must."""
    return field(default=default, metadata={"setting": (kind, label, help)})


def settings_of(record: Any) -> Iterator[Setting]:
    """The options of a dataclass, in its order."""
    for each in fields(record):
        if "setting" in each.metadata:
            kind, label, help = each.metadata["setting"]
            yield Setting(each.name, kind, label, help, each.default)


def build(record: type[Any], typed: Mapping[str, Any], called: Callable[[str], str]) -> Any:
    """The dataclass with the options that are among ``typed``. ``called`` names one of them."""
    values = {
        each.name: each.read(typed.get(each.name), called(each.name))
        for each in settings_of(record)
    }
    return record(**values)


def _text(typed: Any) -> str:
    """A whole number is text too, as in ``round = 2026``."""
    if isinstance(typed, bool) or not isinstance(typed, str | int | float):
        raise WrongValue("text in quotation marks")
    return str(typed)


def _label(typed: Any) -> str:
    try:
        return _text(typed)
    except WrongValue:
        raise WrongValue('a text for each name, such as "hiv=1" = "positive"') from None


def _as_list(typed: Any) -> list[Any]:
    return list(typed) if isinstance(typed, list | tuple) else [typed]


def _texts(typed: Any) -> tuple[str, ...]:
    try:
        return tuple(map(_text, _as_list(typed)))
    except WrongValue:
        raise WrongValue(
            'a list of texts, such as ["sex", "age"] or ["age=18", "hiv=yes"]'
        ) from None


def _column(typed: Any) -> str:
    """A date and a time of day are two columns that count as one."""
    return ",".join(_texts(typed))


def _switch(typed: Any) -> bool:
    if not isinstance(typed, bool):
        raise WrongValue("true or false, without quotation marks")
    return typed


def _cuts(typed: Any) -> tuple[float, ...]:
    expected = WrongValue("numbers that rise, such as [25, 35]")
    try:
        cuts = tuple(map(read_decimal, _as_list(typed)))
    except WrongValue:
        raise expected from None
    if list(cuts) != sorted(set(cuts)):
        raise expected
    return cuts


def _pairs(
    separator: str, example: str, read: Callable[[Any], Any]
) -> Callable[[Any], dict[str, Any]]:
    """A table of a study file, or texts in which ``separator`` follows a name."""

    def pairs(typed: Any) -> dict[str, Any]:
        if isinstance(typed, Mapping):
            return {name: read(value) for name, value in typed.items()}
        parts = [text.partition(separator) for text in _texts(typed)]
        if not all(name.strip() and value.strip() for name, _, value in parts):
            raise WrongValue(example)
        found: dict[str, Any] = {}
        for name, _, value in parts:
            while name.strip() in found and separator in value:  # "Q5: HIV=1" after "Q5: HIV"
                more, _, value = value.partition(separator)
                name += separator + more
            found[name.strip()] = read(value.strip())
        return found

    return pairs


def by_place(typed: Any, read: Callable[[Any], Any]) -> Any:
    """One value for every site and round, or a dictionary such as ``{"North/2026": 3000}``.

    A study file may give the rounds of a site as a table of their own.
    """
    if isinstance(typed, Mapping):
        flat: dict[str, Any] = {}
        for name, value in typed.items():
            if isinstance(value, Mapping):
                flat |= {f"{name}/{round}": read(each) for round, each in value.items()}
            else:
                flat[name] = read(value)
        return flat
    parts = [text.rpartition("=") for text in dict.fromkeys(_texts(typed))]
    values = {place.strip(): read(value) for place, _, value in parts}
    if len(values) < len(parts) or ("" in values and len(values) > 1):
        raise WrongValue("given once, or once for each site as SITE=N")
    return values.get("", values)


def read_population(typed: Any) -> int | str:
    """A number, or the name of a size method."""
    if isinstance(typed, str) and typed.strip()[:1].isalpha():
        return typed.strip()
    try:
        return read_whole_number(typed)
    except WrongValue as wrong:
        raise WrongValue(f"{wrong}, or a size method") from None


def choice(what: str, names: Collection[str]) -> Kind:
    """One of these names. They may be those of a table to which a program adds."""
    return Kind("NAME", lambda typed: one_of(what, typed, names), choices=tuple(names))


def choices(what: str, names: Collection[str]) -> Kind:
    """Any of these names."""

    def read(typed: Any) -> tuple[str, ...]:
        return tuple(one_of(what, name, names) for name in _texts(typed))

    return Kind("NAME", read, several=True, choices=tuple(names))


TEXT = Kind("TEXT", _text)
TEXTS = Kind("VALUE", _texts, several=True)
NUMBER = Kind("N", read_number)
DECIMAL = Kind("N", read_decimal)
WHOLE_NUMBER = Kind("N", read_whole_number)
SWITCH = Kind("", _switch)
CUTS = Kind("N", _cuts, several=True)
SHEET = Kind("NAME", _text)
COLUMN = Kind("COLUMN", _column)
COLUMNS = Kind("COLUMNS", _texts, several=True)
CONDITION = Kind("COLUMN=VALUE", _text)
CONDITIONS = Kind("COLUMN=VALUE", _texts, several=True)
STEPS = Kind("STEPS", _texts, several=True)
POPULATION = Kind("N", lambda typed: by_place(typed, read_population), several=True)
LABELS = Kind(
    "'NAME: TEXT'",
    _pairs(": ", 'a name, a colon and a space, and a text, as in "hiv=1: positive"', _label),
    several=True,
)
LEVELS = Kind(
    "LEVEL=COLUMN", _pairs("=", "LEVEL=COLUMN, such as 1=infected_contacts", _text), several=True
)
JOINED = Kind(
    "NEW=OLD|OLD",
    _pairs(
        "=",
        'a table such as { trans = ["trans man", "trans woman"] }',
        lambda old: _texts(old.split("|") if isinstance(old, str) else old),
    ),
    several=True,
)
