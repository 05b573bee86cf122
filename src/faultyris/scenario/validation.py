"""The one validator, which turns settings into a typed config or into one clear message."""

import difflib
import re
import reprlib
from collections.abc import Iterable
from typing import Any, TypeVar, get_args

from pydantic import BaseModel, ValidationError

from faultyris.errors import InputError
from faultyris.scenario.settings import Key, Settings

Model = TypeVar("Model", bound=BaseModel)

_EXPECTED = {
    "int_type": "must be a whole number",
    "float_type": "must be a number",
    "finite_number": "must be a finite number",
    "bool_type": "must be true or false",
    "string_type": "must be text",
    "tuple_type": "must be a list in brackets",
    "list_type": "must be a list in brackets",
    "model_type": "must be a section of 'key: value' lines",
    "dict_type": "must be a section of 'key: value' lines",
    "string_pattern_mismatch": "may hold only letters, digits, - and _ (free text goes in label)",
}


def validate(model: type[Model], settings: Settings, context: str | None = None) -> Model:
    """The typed config, or an InputError that names the first wrong key and where it was set."""
    try:
        return model.model_validate(settings.nested(), context=context)
    except ValidationError as failure:
        errors = failure.errors(include_url=False)
        # A mistyped key explains the "missing" error of the key that was meant.
        error = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
        key, message = _explain(model, dict(error))
        raise located(settings, key, message) from None


def located(settings: Settings, key: Key, message: str) -> InputError:
    """An error that begins with the file and line, or the flag, that set `key`."""
    origin = settings.origin(key) or next(map(settings.origin, reversed(settings.values)), None)
    return InputError(f"{origin}: {message}" if origin else message)


def suggestion(word: str, choices: Iterable[str]) -> str:
    """Names the nearest choice, or else all of them."""
    choices = list(choices)
    near = [choice for choice in choices if choice.startswith(f"{word.lower()}_")]
    near = near or difflib.get_close_matches(word.lower(), choices, n=1)
    return f"did you mean '{near[0]}'?" if near else f"the choices are {', '.join(choices)}"


def leaf_keys(model: type[BaseModel]) -> dict[str, Any]:
    """Each dotted key of a config, with its pydantic field."""
    leaves: dict[str, Any] = {}
    for name, field in model.model_fields.items():
        if isinstance(field.annotation, type) and issubclass(field.annotation, BaseModel):
            leaves |= {f"{name}.{k}": leaf for k, leaf in leaf_keys(field.annotation).items()}
        else:
            leaves[name] = field
    return leaves


def _explain(model: type[BaseModel], error: dict[str, Any]) -> tuple[Key, str]:
    kind, value = error["type"], error["input"]
    key = tuple(part for part in error["loc"] if isinstance(part, str) and part != "[key]")
    name = ".".join(key)
    if kind == "value_error":
        message = str(error["ctx"]["error"])
        if named := re.match(r"[a-z_]+(\.[\w-]+)*(?=[: ])", message):
            scope = key[:1] if key[:1] == ("scenario",) else ()
            return (*scope, *named[0].split(".")), message
    if kind == "extra_forbidden":
        return key, f"{name}: unknown key; {_near_key(model, key)}"
    if kind == "missing" and isinstance(error["loc"][-1], str):
        return key, f"{name}: is required"
    if kind == "missing":
        return key, f"{name}: needs more numbers than {reprlib.repr(list(value))}"
    expected = _EXPECTED.get(kind) or re.sub(r"^\w+ should", "must", error["msg"])
    expected = expected.replace(" after validation", "")
    hint = ""
    if isinstance(value, str) and kind in ("int_type", "float_type"):
        hint = "; write it with no unit" + ", and a decimal point" * (kind == "float_type")
    shown = "an empty value" if value is None else reprlib.repr(value)
    if kind in ("too_long", "too_short"):
        return key, f"{name}: {expected}"
    return key, f"{name}: {expected}, not {shown}{hint}"


def _near_key(model: type[BaseModel], key: Key) -> str:
    section: Any = model
    for part in key[:-1]:
        if part in section.model_fields:
            section = _model_in(section.model_fields[part].annotation)
    local = suggestion(key[-1], section.model_fields)
    elsewhere = [name for name in leaf_keys(model) if key[-1] in name.split(".")]
    if elsewhere and not local.startswith("did"):
        return f"did you mean '{elsewhere[0][: elsewhere[0].index(key[-1])]}{key[-1]}'?"
    prefix = ".".join(key[:-1])
    return local.replace("mean '", f"mean '{prefix}.") if prefix else local


def _model_in(annotation: Any) -> type[BaseModel] | None:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(_model_in, get_args(annotation))), None)
