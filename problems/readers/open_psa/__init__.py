"""Fault trees in the Open-PSA Model Exchange Format, as a problem's plain data.

Every element is read or refused, but for labels and attributes, which only describe.
"""

from problems.readers.open_psa.events import FixedAtMission
from problems.readers.open_psa.model import FaultTree, TreeModel, is_fault_tree

__all__ = ["FaultTree", "FixedAtMission", "TreeModel", "is_fault_tree"]
