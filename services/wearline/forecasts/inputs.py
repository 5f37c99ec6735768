"""The γ values that a request asks for."""

from typing import Annotated

from fastapi import Depends

from wearline.forecasts.gammas import parse_gammas


def _gammas(gamma: str = "90,50") -> list[float]:
    return parse_gammas(gamma)


Gammas = Annotated[list[float], Depends(_gammas)]
