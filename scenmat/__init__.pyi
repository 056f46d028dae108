from . import actuarial as actuarial
from . import lifecycle as lifecycle
from .core.description import Description as Description
from .core.errors import InputError as InputError
from .core.errors import ScenmatWarning as ScenmatWarning
from .core.errors import warn as warn
from .core.fields import Amount as Amount
from .core.fields import Fraction as Fraction
from .core.fields import Rate as Rate
from .mortality import Certain as Certain
from .mortality import Exponential as Exponential
from .mortality import Gompertz as Gompertz
from .mortality import ImprovementScale as ImprovementScale
from .mortality import LifeTable as LifeTable
from .mortality import Mortality as Mortality

__version__: str
