"""The commands of the reliability analyses."""

import typer

from wearline.reliability.cli import judgements, life, systems

app = typer.Typer()
app.add_typer(life.app)
app.add_typer(systems.app)
app.add_typer(judgements.app)
