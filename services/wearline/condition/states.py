"""The states of a machine. docs/concepts/condition.md defines each."""

from typing import Literal

from wearline.core.texts import _

State = Literal["at_limit", "plan_work", "warning", "not_assessed", "good", "no_readings"]

# Most urgent first, each with the words that people see.
STATES: dict[str, str] = {
    "at_limit": _("At its limit"),
    "plan_work": _("Plan work now"),
    "warning": _("Watch"),
    "not_assessed": _("Not assessed"),
    "good": _("Good"),
    "no_readings": _("No readings"),
}
URGENT_STATES = ("at_limit", "plan_work")  # These need a decision.
URGENCY = {state: place for place, state in enumerate(STATES)}  # 0 is the worst
