"""The commands that keep running: the server, the demo and the edge agent."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from wearline.cli.options import Data

app = typer.Typer()

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="Of the console and the API. Default: 8750.")]


@app.command()
def demo(port: Port = None) -> None:
    """Run everything on a simulated plant."""
    from wearline.demo.run import run_demo

    run_demo(port, os.environ.get("WEARLINE_ADMIN_TOKEN"))


@app.command()
def serve(
    data: Data = None,
    host: Annotated[str | None, typer.Option(help="The address to listen on. Default: 127.0.0.1.")] = None,
    port: Port = None,
    mqtt_port: Annotated[int | None, typer.Option(help="Of the embedded broker. Default: 1883.")] = None,
    mqtt: Annotated[str | None, typer.Option(metavar="mqtt://HOST:PORT", help="Use this broker instead.")] = None,
    influx: Annotated[str | None, typer.Option(metavar="http://HOST:PORT", help="Keep readings in InfluxDB.")] = None,
    database: Annotated[str | None, typer.Option(metavar="URL", help="Keep the state in this database.")] = None,
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="Settings and assets, in TOML.")] = None,
    role: Annotated[list[str] | None, typer.Option(help="Run only this service. May be repeated.")] = None,
) -> None:
    """Run the server."""
    from wearline.errors import InputError
    from wearline.server.serve import running, stop_signal
    from wearline.settings import load_settings
    from wearline_edge.broker import Broker

    if mqtt and mqtt_port:
        raise InputError("Give either --mqtt, for your own broker, or --mqtt-port, for the embedded one.")
    settings = load_settings(
        config,
        data=data,
        host=host,
        port=port,
        mqtt_port=mqtt_port,
        mqtt=mqtt,
        influx=influx,
        database=database,
    )
    stop = stop_signal()
    with running(settings, [name for names in role or () for name in names.split(",")]) as backend:
        broker = Broker.from_url(str(backend.settings.mqtt))
        logging.getLogger("wearline").info("Wearline is at %s. The broker is at %s.", settings.console_url, broker)
        stop.wait()


@app.command()
def edge(config: Annotated[Path, typer.Option(metavar="FILE", help="The agent's TOML file.")]) -> None:
    """Run an edge agent."""
    from wearline_edge.main import run_agent

    run_agent(config)
