"""A JSON Schema for studies, from the declarations of the registered plugins."""

import math
import re
import types
import typing
from collections.abc import Mapping
from typing import Any, Literal

import attrs

from agewise.component import aliases_of, help_of
from agewise.data import Conditions, Profile, Quantity, Reader, Table, Threshold
from agewise.data.tables.options import CHOICES, KEYS
from agewise.fitting.inference.bounds import interval_methods
from agewise.models import Model, Parameter
from agewise.registry import Entry, Registry, installed
from agewise.study.analysis import Analysis
from agewise.study.result import FORMAT
from agewise.study.settings import Setting, names_an_interval

Schema = dict[str, Any]
_PLAIN = {float: "number", int: "integer", str: "string", bool: "boolean"}


def schema(registry: Registry | None = None) -> Schema:
    """It checks names, keys and types. Units, and how settings go together, are checked only by a run."""
    builder = _Builder(registry or installed())
    methods = builder.registry.entries(Analysis)
    definitions = {
        f"analysis-{each.component.name}": builder.settings(each.component, {"method": _named([each])})
        for each in methods
    }
    analysis = {
        "type": "object",
        "required": ["method"],
        "properties": {"method": _named(methods)},
        "allOf": [
            {
                "if": {"properties": {"method": _named([each])}, "required": ["method"]},
                "then": _ref(f"analysis-{each.component.name}"),
            }
            for each in methods
        ],
    }
    top = {"title": {"type": "string"}, "format": {"const": FORMAT}, "analysis": _mapping(analysis)}
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": "An Agewise study",
        **_object(top, ["analysis"]),
        "definitions": definitions | builder.contracts | _shared(builder.registry),
    }


@attrs.frozen
class _Builder:
    registry: Registry
    contracts: dict[str, Schema] = attrs.field(factory=dict)

    def settings(self, cls: Any, fixed: Schema) -> Schema:
        properties, annotations = dict(fixed), typing.get_type_hints(cls)
        fields = [field for field in attrs.fields(cls) if field.init]
        for field in fields:
            declared = field.metadata.get(Setting) or field.metadata.get(Parameter)
            own = _ref("parameter") if isinstance(declared, Parameter) else self.of(annotations[field.name], declared)
            properties[field.alias] = {"anyOf": [own, _ref("reference")]}
            if declared and declared.help:
                properties[field.alias]["description"] = declared.help
            if isinstance(field.default, str | int | float):
                properties[field.alias]["default"] = field.default
        required = [*fixed, *(field.alias for field in fields if field.default is attrs.NOTHING)]
        return _object(properties, required) | {"description": help_of(cls)}

    def of(self, annotation: Any, declared: Setting | None = None) -> Schema:
        origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
        names = {
            Conditions: "stresses",
            Quantity: "quantity",
            Table: "data",
            Profile: "profile",
            Threshold: "threshold",
        }
        if annotation in names:
            return _ref(names[annotation])
        if origin in (types.UnionType, typing.Union):
            return self.of(arguments[0], declared)
        if names_an_interval(annotation):
            return {"enum": ["auto", *interval_methods(self.registry)]}
        if origin is Literal:
            return {"enum": list(arguments)}
        if origin is Mapping:
            return _mapping(self.of(arguments[1]))
        if origin is tuple:
            item = {"anyOf": [self.of(arguments[0], declared), _ref("reference")]}
            others = [{"const": "auto"}] if _is(arguments[0], Model) else []
            others += [_ref("data")] * (attrs.has(arguments[0]) and not _is(arguments[0], Model | Quantity))
            return {"anyOf": [{"type": "array", "items": item}, item, *others]}
        if annotation in _PLAIN:
            domain = declared and {
                "minimum": declared.least,
                "exclusiveMinimum": declared.domain.lower,
                "exclusiveMaximum": declared.domain.upper,
            }
            return {"type": _PLAIN[annotation]} | {
                key: end for key, end in (domain or {}).items() if math.isfinite(end)
            }
        if _is(annotation, Model):
            return self._contract(annotation)
        return (
            self.settings(annotation, {}) if attrs.has(annotation) and not hasattr(annotation, "from_setting") else {}
        )

    def _contract(self, contract: type[Model]) -> Schema:
        if (key := contract.kind.replace(" ", "-")) not in self.contracts:
            self.contracts[key] = {}  # a model may hold others of its kind
            entries = self.registry.entries(contract)
            tables = [self.settings(entry.component, {"model": _named([entry])}) for entry in entries]
            self.contracts[key]["anyOf"] = [_named(entries), *tables]
        return _ref(key)


def _shared(registry: Registry) -> dict[str, Schema]:
    quantity, text = {"anyOf": [_ref("quantity"), _ref("reference")]}, {"type": "string"}
    paths = {"anyOf": [text, {"type": "array", "items": text}]}
    choices = {**CHOICES, "format": [entry.component.name for entry in registry.entries(Reader)]}
    options = {
        key: {"description": meaning} | ({"enum": list(choices[key])} if key in choices else {})
        for key, meaning in KEYS.items()
    }
    step = _mapping({"anyOf": [quantity, {"type": "array", "items": quantity, "maxItems": 2}]}) | {
        "required": ["duration"]
    }
    ends = {"type": "array", "items": quantity, "minItems": 2, "maxItems": 2}
    return {
        "reference": _object({"from": text}, ["from"]),
        "quantity": {"type": ["string", "number"], "description": 'A number with its unit, such as "85 degC".'},
        "stresses": _mapping(quantity),
        "data": {
            "anyOf": [paths, _object(options, []) | {"anyOf": [{"required": ["file"]}, {"required": ["values"]}]}]
        },
        "parameter": {"anyOf": [quantity, _object({"prior": ends}, ["prior"])]},
        "profile": {"anyOf": [{"type": "array", "items": step}, step]},
        "threshold": {"anyOf": [quantity, _object(dict.fromkeys(("lower", "upper", "change"), quantity), [])]},
    }


def _named(entries: list[Entry]) -> Schema:
    """Any name of some components. The `enum` is for an editor to offer, and the pattern allows any letter case."""
    names = [entry.component.name for entry in entries]
    names += [f"{entry.package}:{entry.component.name}" for entry in entries]
    names += [alias for entry in entries for alias in aliases_of(entry.component)]
    pattern = "|".join("".join(map(_either_case, name)) for name in names)
    return {"anyOf": [{"enum": names}, {"type": "string", "pattern": f"^(?:{pattern})$"}]}


def _either_case(character: str) -> str:
    if character in "-_ ":
        return "[-_ ]"
    return f"[{character.lower()}{character.upper()}]" if character.isalnum() else re.escape(character)


def _is(annotation: Any, kind: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, kind)


def _ref(name: str) -> Schema:
    return {"$ref": f"#/definitions/{name}"}


def _mapping(item: Schema) -> Schema:
    return {"type": "object", "additionalProperties": item}


def _object(properties: Mapping[str, Any], required: list[str]) -> Schema:
    return {"type": "object", "properties": properties, "required": required, "additionalProperties": False}
