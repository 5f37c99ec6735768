"""What the transformer commands share: flags, and the printing of a verdict."""

from collections.abc import Iterable
from typing import Annotated

import typer

Fluid = Annotated[str | None, typer.Option(help="Such as ester. Default: the file's fluid column, or mineral oil.")]
Kv = Annotated[float | None, typer.Option("--kv", help="The rated voltage. Default: the file's.")]
FurfuralUnit = Annotated[str | None, typer.Option(help="ppb or mg/kg, where the header does not say.")]
CoolingName = Annotated[str | None, typer.Option(help="ONAN, ONAF, OF, OD or distribution.")]
PaperName = Annotated[str, typer.Option(help="kraft or upgraded.")]
TopOilRise = Annotated[float | None, typer.Option(metavar="K", help="Over ambient, at rated load.")]
HotSpotGradient = Annotated[float | None, typer.Option(metavar="K", help="Over top oil, at rated load.")]
LossRatio = Annotated[float | None, typer.Option(help="Load loss ÷ no-load loss.")]
OilTime = Annotated[float | None, typer.Option(metavar="MINUTES", help="The oil's time constant.")]


def print_paragraph(heading: str, sentences: Iterable[str]) -> None:
    """A unit's name comes from the user's file, so control characters are taken out."""
    lines = ["".join(filter(str.isprintable, line)) for line in (heading, *sentences)]
    print("\n" + "\n  ".join(lines))
