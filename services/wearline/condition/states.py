"""The states of a machine. docs/concepts/condition.md defines each."""

from typing import Literal

State = Literal["at_limit", "plan_work", "warning", "not_assessed", "good", "no_readings"]

# Most urgent first, each with the words that people see.
STATES: dict[str, str] = {
    "at_limit": "At its limit",
    "plan_work": "Plan work now",
    "warning": "Watch",
    "not_assessed": "Not assessed",
    "good": "Good",
    "no_readings": "No readings",
}
URGENT_STATES = ("at_limit", "plan_work")  # These need a decision.
URGENCY = {state: place for place, state in enumerate(STATES)}  # 0 is the worst
