"""wearline maintenance: the planner's calculators."""

from pathlib import Path
from typing import Annotated, Any

import typer

from wearline.core.calls import for_command
from wearline.core.flags import AsJson
from wearline.core.output import print_json, print_table

app = typer.Typer()
calculate = typer.Typer(help="Work out an interval, a stock or the cheapest alternative.", no_args_is_help=True)
app.add_typer(calculate, name="maintenance")

Scale = Annotated[float | None, typer.Option(help="Of the Weibull law, in any unit of time.")]
Shape = Annotated[float | None, typer.Option(help="Of the Weibull law.")]
MeanLife = Annotated[float | None, typer.Option(help="With --variation, in place of scale and shape.")]
Variation = Annotated[float | None, typer.Option(help="The life's standard deviation ÷ its mean.")]


@calculate.command()
def interval(
    reliability: Annotated[float, typer.Option(help="The wanted probability of no failure, such as 0.95.")],
    scale: Scale = None,
    shape: Shape = None,
    mean_life: MeanLife = None,
    variation: Variation = None,
    as_json: AsJson = False,
) -> None:
    """The fixed interval that gives a wanted reliability."""
    _answer("interval", **locals())


@calculate.command()
def age(
    planned_cost: Annotated[float, typer.Option(help="Of a renewal in good time.")],
    failure_cost: Annotated[float, typer.Option(help="Of a renewal after a failure.")],
    scale: Scale = None,
    shape: Shape = None,
    mean_life: MeanLife = None,
    variation: Variation = None,
    as_json: AsJson = False,
) -> None:
    """The cheapest age at which to renew a part."""
    _answer("age", **locals())


@calculate.command()
def overhaul(
    overhaul_cost: Annotated[float, typer.Option(help="Of an overhaul, which makes the unit new.")],
    repair_cost: Annotated[float, typer.Option(help="Of a repair, which only gets it running again.")],
    scale: Scale = None,
    shape: Shape = None,
    mean_life: MeanLife = None,
    variation: Variation = None,
    as_json: AsJson = False,
) -> None:
    """The cheapest interval between overhauls, and those within 5 % of it."""
    _answer("overhaul", **locals())


@calculate.command()
def stock(
    units: Annotated[int, typer.Option(help="Parts in service: machines × parts in each.")],
    failure_rate: Annotated[float, typer.Option(help="Of one part, for each unit of time.")],
    lead_time: Annotated[
        float, typer.Option(help="Until the next delivery; or, for a repairable spare, to repair it.")
    ],
    probability: Annotated[float, typer.Option(help="With which the stock is to cover demand.")] = 0.9,
    as_json: AsJson = False,
) -> None:
    """The stock of spares for a steady failure rate."""
    _answer("stock", **locals())


@calculate.command()
def alternatives(file: Annotated[Path, typer.Argument(help="A TOML file.")], as_json: AsJson = False) -> None:
    """Compare courses such as repair, upgrade and replace by their yearly cost."""
    from wearline.planning.analyses import calculators
    from wearline.planning.explain import money

    answer = for_command(calculators.alternatives)(file)
    if as_json:
        return print_json(answer)
    rows = [[name, *map(money, dict(costs).values())] for name, costs in answer.alternatives.items()]
    return print_table(["Alternative", "Yearly cost", "Capital", "Running", "Failures"], rows, answer.summary)


def _answer(calculator: str, as_json: bool, **flags: Any) -> None:
    from wearline.planning.analyses import calculators

    answer = for_command(getattr(calculators, calculator))(**flags)
    if as_json:
        print_json(answer)
    else:
        print(answer.summary)
