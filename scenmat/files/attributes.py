"""Attributes as strict JSON that keeps their types. Every JSON object names the type that it stands for."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np

from scenmat.core.errors import InputError


def encode_attributes(attributes: Mapping[Any, Any], owner: str) -> dict[str, Any]:
    encoded = {}
    for name, value in attributes.items():
        try:
            if not isinstance(name, str):
                raise TypeError("its name is not text")
            encoded[name] = _encode(value)
        except (TypeError, RecursionError) as error:
            raise InputError(
                f"the attribute {name!r} of {owner} cannot be saved: {error}. "
                "Make it text, a number, or a list or dict of those."
            ) from None
    return encoded


def decode_attributes(encoded: Mapping[str, Any]) -> dict[str, Any]:
    return {name: _decode(value) for name, value in encoded.items()}


def _encode(value: Any) -> Any:
    if (type(value) is np.ndarray or isinstance(value, np.generic)) and value.dtype.kind in "biufU":
        form = "array" if isinstance(value, np.ndarray) else "scalar"
        return {form: _encode(value.ravel().tolist()), "dtype": value.dtype.str, "shape": list(value.shape)}
    if isinstance(value, float) and not math.isfinite(value):
        return {"float": repr(value)}
    if value is None or type(value) in (str, bool, int, float):
        return value
    if type(value) is list:
        return [_encode(item) for item in value]
    if type(value) is tuple:
        return {"tuple": _encode(list(value))}
    if type(value) is dict:
        return {"dict": [_encode(list(pair)) for pair in value.items()]}
    raise TypeError(f"it holds a value of type {type(value).__name__}")


def _decode(encoded: Any) -> Any:
    match encoded:
        case list():
            return [_decode(item) for item in encoded]
        case {"array": values, "dtype": dtype, "shape": shape}:
            return np.array(_decode(values), dtype).reshape(shape)
        case {"scalar": values, "dtype": dtype}:
            return np.array(_decode(values), dtype)[0]
        case {"float": text}:
            return float(text)
        case {"tuple": items}:
            return tuple(_decode(items))
        case {"dict": pairs}:
            return dict(_decode(pairs))
        case dict():
            raise ValueError("an attribute is of no known type")
    return encoded
