"""Worked examples from the sources, with the printed figure and the recomputed one."""

import json
from pathlib import Path

import numpy as np
import pytest

import scenmat as sm

_FILE = Path(__file__).parents[1] / "data" / "worked-examples.json"
CASES = {case["id"]: case for case in json.loads(_FILE.read_text(encoding="utf-8"))}

GOMPERTZ = sm.Gompertz(modal_age=86.34, dispersion=9.5)
WOMAN_IN_1997 = {"mortality": "up94-aa", "age": 65, "sex": "female", "year": 1997}


def matching(*prefixes):
    names = [name for name in CASES if name.startswith(prefixes)]
    assert names, prefixes
    return pytest.mark.parametrize("name", names)


def inputs(name):
    return CASES[name]["inputs"]


def check(name, found):
    """Compare with the recomputed figure, within the example's own tolerance."""
    correct = CASES[name]["correct"]
    if isinstance(correct, dict):
        correct, found = list(correct.values()), [found[key] for key in correct]
    np.testing.assert_allclose(found, correct, rtol=0, atol=CASES[name]["tolerance"], equal_nan=False)


def law(given, **options):
    if "m" not in given:
        return sm.Exponential(rate=given["lambda"])
    return sm.Gompertz(
        modal_age=given["m"], dispersion=given["b"], accident_rate=given.get("lambda", 0), **options
    )
