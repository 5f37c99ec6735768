"""What a rule may set, with the words that people see."""

from wearline.core.texts import _

SETTINGS = {
    "severity": _("Severity"),
    "warning": _("Warning level"),
    "limit": _("Limit"),
    "clear_at": _("Clearing level"),
    "direction": _("Worse is"),
    "readings": _("Readings in a row"),
    "hold_s": _("Hold time (s)"),
    "clear_hold_s": _("Hold before clearing (s)"),
    "per_day": _("Change allowed a day"),
    "window_days": _("Measured over (days)"),
    "gamma": _("Probability γ (%)"),
    "lead_time_days": _("Lead time (days)"),
    "after_s": _("Silence allowed (s)"),
}
