"""Says in words what a forecast rests on, and what would narrow it."""

from wearline.core.texts import _, ngettext
from wearline_models.wear import Status, WearForecast
from wearline_models.wear.correction import FEWEST_LIVES

_FEW_READINGS = 15
_NOISY = 0.1  # one reading's error, as a share of the way that is left to the limit
_YOUNG = 0.5  # the share of its life that the part has used


def rests_on(wear: WearForecast) -> str:
    """Empty where there is no life to explain."""
    if wear.status in (Status.AT_LIMIT, Status.TOO_FEW_READINGS) or not wear.life.times:
        return ""
    grounds = [ngettext("its own {n:,} reading", "its own {n:,} readings", wear.readings - wear.set_aside)]
    if wear.alpha_known:
        grounds.append(_("the α that you gave"))
    if wear.typical_life_known and wear.informed:
        grounds.append(_("the typical life that you gave"))
    if wear.earlier_lives:
        grounds.append(ngettext("{n:,} like part that wore out", "{n:,} like parts that wore out", wear.earlier_lives))
    if wear.censored_lives:
        grounds.append(
            ngettext(
                "{n:,} like part still running or replaced early",
                "{n:,} like parts still running or replaced early",
                wear.censored_lives,
            )
        )
    sentences = [_("The forecast rests on {grounds}.", grounds=_listed(grounds))]
    if not wear.earlier_lives:
        sentences.append(_("It has no ended life to learn from, so its range allows for wear that speeds up later."))
    if wear.correction:
        sentences.append(
            _(
                "Replayed on {lives} ended lives, the 90-percent life held {held_90:.0f} % of the time, and this "
                "forecast is corrected for that.",
                lives=wear.correction.lives,
                held_90=100 * wear.correction.held_90,
            )
        )
    return " ".join(sentences)


def would_narrow(wear: WearForecast) -> list[str]:
    """The most useful first."""
    if wear.status is Status.AT_LIMIT or not wear.life.times:
        return []
    remedies = []
    if wear.readings < _FEW_READINGS:
        remedies.append(_("Take more readings."))
    if wear.noise > _NOISY:
        remedies.append(_("Measure at the same point and load each time: the readings scatter widely."))
    if wear.earlier_lives < FEWEST_LIVES:
        remedies.append(_("Add the histories of like parts that wore out."))
    if not wear.earlier_lives and not wear.typical_life_known:
        remedies.append(_("Give the typical life of such a part."))
    if not wear.earlier_lives and not wear.alpha_known and wear.law and not wear.law.onset:
        remedies.append(_("Give the exponent α, if you know it."))
    if (wear.life_used or 0) < _YOUNG:
        remedies.append(_("Keep measuring: the range narrows as the part wears."))
    return remedies


def _listed(items: list[str]) -> str:
    if len(items) == 1:
        return items[0]
    return _("{items} and {last}", items=", ".join(items[:-1]), last=items[-1])
