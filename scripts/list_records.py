"""Write `docs/records.md` from the catalogue: `python -m scripts.list_records`."""

from enum import Enum
from pathlib import Path

import msgspec
from msgspec import inspect

from app.domain import catalogue

PAGE = Path(__file__).resolve().parent.parent / "docs" / "records.md"
_HEADING = """\
# Records

The fields of every event's body, and of the parts inside them. [log-format.md](log-format.md) says
how they are encoded and what they mean. `python -m scripts.list_records` writes this page.

`name=value` gives the default of an optional field. A field with no type holds text. `[T]` is an
array, `(A, B)` one of fixed length, and `T?` may be `null`.
"""
_SCALARS = {
    inspect.StrType: "text",
    inspect.IntType: "int",
    inspect.FloatType: "number",
    inspect.BoolType: "bool",
    inspect.DateType: "day",
    inspect.BytesType: "base64",
}


class _Tables:
    def __init__(self) -> None:
        self.parts: dict[type, str] = {}
        self.choices: dict[type[Enum], str] = {}

    def fields(self, struct: inspect.StructType) -> str:
        required = (self._field(each) for each in struct.fields if each.required)
        optional = (self._field(each) for each in struct.fields if not each.required)
        return f"{' '.join(required)} | {' '.join(optional)}".strip()

    def _field(self, field: inspect.Field) -> str:
        kind = self._kind(field.type)
        default = field.default
        if field.default_factory is not msgspec.NODEFAULT:
            default = field.default_factory()
        said = field.encode_name + ("" if kind == "text" else f": {kind}")
        return (
            f"`{said}`" if field.required else f"`{said}={msgspec.json.encode(default).decode()}`"
        )

    def _kind(self, kind: inspect.Type) -> str:
        match kind:
            case inspect.StructType(cls=part):
                if part not in self.parts:
                    self.parts[part] = ""  # It may hold its own kind.
                    self.parts[part] = self.fields(kind)
                return _name(part)
            case inspect.EnumType(cls=choice):
                self.choices[choice] = " ".join(f"`{each.value}`" for each in choice)
                return _name(choice)
            case inspect.VarTupleType(item_type=item) | inspect.ListType(item_type=item):
                return f"[{self._kind(item)}]"
            case inspect.TupleType(item_types=items):
                return f"({', '.join(map(self._kind, items))})"
            case inspect.DictType(value_type=value):
                return f"{{text: {self._kind(value)}}}"
            case inspect.UnionType(types=kinds):
                given = (self._kind(e) for e in kinds if not isinstance(e, inspect.NoneType))
                return " or ".join(given) + "?" * kind.includes_none
            case inspect.LiteralType(values=values):
                return " or ".join(msgspec.json.encode(each).decode() for each in values)
        return _SCALARS[type(kind)]


def _name(kind: type) -> str:
    """With its module: several have a `State`."""
    return f"{kind.__module__.rpartition('.')[2]}.{kind.__name__}"


def page() -> str:
    tables = _Tables()
    events = {kind.TYPE: tables.fields(inspect.type_info(kind)) for kind in catalogue.KINDS}
    sections = (
        ("Events", "| Type | Required | Optional |\n|---|---|---|", events),
        ("Parts", "| Part | Required | Optional |\n|---|---|---|", _named(tables.parts)),
        ("Choices", "| Choice | Values |\n|---|---|", _named(tables.choices)),
    )
    return _HEADING + "".join(
        f"\n## {title}\n\n{heading}\n" + "".join(f"| `{n}` | {rows[n]} |\n" for n in sorted(rows))
        for title, heading, rows in sections
    )


def _named(rows: dict[type, str]) -> dict[str, str]:
    return {_name(kind): row for kind, row in rows.items()}


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8", newline="\n")
