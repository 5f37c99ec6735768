"""What is known of a kind of part before any reading."""

from dataclasses import dataclass

from wearline_models.errors import ModelError
from wearline_models.texts import _

LARGEST = 1e60  # so that squares and powers stay finite


@dataclass(frozen=True)
class Part:
    limit: float
    nominal: float | None = None  # the value when new
    falls: bool | None = None  # whether wear lowers the value; without it, as `nominal` or the first readings show
    alpha: float | None = None  # this and the next are priors
    typical_life: float | None = None

    def __post_init__(self) -> None:
        if not (abs(self.limit) < LARGEST and abs(self.nominal or 0) < LARGEST):
            raise ModelError(_("The limit and the nominal value must be finite numbers, below 1e60."))
        if self.nominal == self.limit:
            raise ModelError(_("The nominal value and the limit must differ."))
        if self.nominal is not None and self.falls not in (None, self.limit < self.nominal):
            raise ModelError(_("The nominal value lies on the bad side of the limit. Check both, and the direction."))
        if self.alpha is not None and not 0.1 <= self.alpha <= 10:
            raise ModelError(_("The exponent α must lie between 0.1 and 10."))
        if self.typical_life is not None and not 0 < self.typical_life < LARGEST:
            raise ModelError(_("The typical life must be a time above zero."))
