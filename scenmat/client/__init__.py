"""The household: its people, their exact chances, and who is alive in each scenario."""

from scenmat.client.household import Client, Person
from scenmat.client.lives import Lives

__all__ = ["Client", "Lives", "Person"]
