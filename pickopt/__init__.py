"""Order picking that fetches goods for the next pick list while walking the current one."""

from pickopt.errors import AuditError, InputError
from pickopt.lists import Line, PickList
from pickopt.plans import Picker, Plan
from pickopt.tours import Pick, Route, Tour
from pickopt.warehouse import Warehouse

__all__ = [
    "AuditError",
    "InputError",
    "Line",
    "Pick",
    "PickList",
    "Picker",
    "Plan",
    "Route",
    "Tour",
    "Warehouse",
]
