"""How long people live: laws, life tables and improvement scales."""

from scenmat.mortality.base import Mortality, Sex, life_expectancies, survival_curve
from scenmat.mortality.builtin import BUILT_IN, DEFAULT_TABLE, BuiltInTable
from scenmat.mortality.laws import Certain, Exponential, Gompertz, Law
from scenmat.mortality.resolve import MortalityField, MortalityLike, as_mortality
from scenmat.mortality.table import ImprovementScale, LifeTable

__all__ = [
    "BUILT_IN",
    "DEFAULT_TABLE",
    "BuiltInTable",
    "Certain",
    "Exponential",
    "Gompertz",
    "ImprovementScale",
    "Law",
    "LifeTable",
    "Mortality",
    "MortalityField",
    "MortalityLike",
    "Sex",
    "as_mortality",
    "life_expectancies",
    "survival_curve",
]
