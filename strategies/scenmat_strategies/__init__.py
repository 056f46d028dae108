"""The strategies that ship with scenmat. They use only its public names, as any plugin would."""

from scenmat_strategies.annuities import FixedAnnuity
from scenmat_strategies.payouts import FixedPayout
from scenmat_strategies.social_security import SocialSecurity
from scenmat_strategies.spending import ConstantSpending, TargetSpending

__all__ = ["ConstantSpending", "FixedAnnuity", "FixedPayout", "SocialSecurity", "TargetSpending"]
