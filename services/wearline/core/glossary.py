"""The words for codes that people see. A code, such as a severity, is the same in every language; its word is not."""

from wearline.core.texts import _, pgettext

# The names that a kind's files give to parts, trades and spares are codes too. The catalogue has them in this context.
KIND_CONTEXT = "part, trade or spare"

_TERMS = {
    # Roles and accounts
    "viewer": _("viewer"),
    "technician": _("technician"),
    "engineer": _("engineer"),
    "admin": _("admin"),
    "invited": _("invited"),
    "active": _("active"),
    "locked": _("locked"),
    # Severities, priorities, confidence and grades
    "info": _("info"),
    "warning": _("warning"),
    "critical": _("critical"),
    "urgent": _("urgent"),
    "high": _("high"),
    "medium": _("medium"),
    "normal": _("normal"),
    "low": _("low"),
    "good": _("good"),
    "fair": _("fair"),
    "poor": _("poor"),
    "none": _("none"),
    "minor": _("minor"),
    "slight": _("slight"),
    "some": _("some"),
    "substantial": _("substantial"),
    "confirmed": _("confirmed"),
    "rather_high": _("rather high"),
    "very_high": _("very high"),
    # What happens to an alert, an agent and an import
    "raised": _("raised"),
    "worsened": _("worsened"),
    "changed": _("changed"),
    "acknowledged": _("acknowledged"),
    "assigned": _("assigned"),
    "shelved": _("shelved"),
    "cleared": _("cleared"),
    "online": _("online"),
    "stopped": _("stopped"),
    "lost": _("lost"),
    "storing": _("storing"),
    "stored": _("stored"),
    "undoing": _("undoing"),
    "undone": _("undone"),
    # What a repair finds
    "worn_out": _("worn out"),
    "failed": _("failed"),
    "still_good": _("still good"),
    # Things
    "agent": _("agent"),
    "asset": _("asset"),
    "machine": _("machine"),
    "motor": _("motor"),
    "transformer": _("transformer"),
    "parameter": _("parameter"),
    "point": _("point"),
    "site": _("site"),
    "area": _("area"),
    "kind": _("kind"),
    "time": _("time"),
    "value": _("value"),
    "unit": _("unit"),
    "quality": _("quality"),
    "element": _("element"),
    "test": _("test"),
    "count": _("count"),
    "failure": _("failure"),
    "outage": _("outage"),
    _("tap changer"): _("tap changer"),
    "name": _("name"),
    "description": _("description"),
    "note": _("note"),
    "outside_number": _("outside number"),
    "priority": _("priority"),
    # Ways to read a table
    "column": _("column"),
    "date_order": _("date order"),
    "decimal": _("decimal"),
    "encoding": _("encoding"),
    "fill_down": _("fill down"),
    "good_quality": _("good quality"),
    "header_line": _("header line"),
    "repeated_hour": _("repeated hour"),
    "sheet": _("sheet"),
    "time_zone": _("time zone"),
    "times": _("times"),
    "unknown": _("unknown"),
    # The entries of a nameplate
    "yes": _("yes"),
    "no": _("no"),
    "distribution": _("distribution"),
    # The parameters of a law of life
    "shape": _("shape"),
    "scale": _("scale"),
    "rate": _("rate"),
    "mean": _("mean"),
    "median": _("median"),
    "deviation": _("deviation"),
    "variation": _("variation"),
    "threshold": _("threshold"),
    # Transformers' paper
    "kraft": _("kraft"),
    "upgraded": _("upgraded"),
    "dry": _("dry"),
    _("moderately wet"): _("moderately wet"),
    "wet": _("wet"),
    _("extremely wet"): _("extremely wet"),
    # Transformers
    "paper_used_pct": _("paper life used at the start, %"),
    # Motors
    "acceleration": _("acceleration"),
    "envelope": _("envelope"),
    "velocity": _("velocity"),
    "rigid": _("rigid"),
    "flexible": _("flexible"),
    "form_wound": _("form wound"),
    "random_wound": _("random wound"),
    "before_1970": _("before 1970"),
    # Ways to deal with an old machine
    "repair": _("repair"),
    "upgrade": _("upgrade"),
    "replace": _("replace"),
    # What a test of life extension decides
    "accept": _("accept"),
    "reject": _("reject"),
    "continue": _("continue"),
    # Units of time
    _("running days"): _("running days"),
    "hours": _("hours"),
    "days": _("days"),
    "months": _("months"),
    "week": _("week"),
    "month": _("month"),
    "starts": _("starts"),
    "operations": _("operations"),
    "years": _("years"),
}


def term(code: str) -> str:
    """The word as it stands inside a sentence. A name that is not listed, such as a user's own, stays as it is.

    >>> term("rather_high"), term("Pump_7")
    ('rather high', 'Pump_7')
    """
    return _TERMS.get(code) or pgettext(KIND_CONTEXT, code)


def label(code: str) -> str:
    """The word as it stands alone, in a badge, a menu or a header.

    >>> label("critical"), label("brush_length")
    ('Critical', 'Brush length')
    """
    word = term(code)
    if word != code:
        return word[0].upper() + word[1:]
    return code.replace("_", " ").capitalize()
