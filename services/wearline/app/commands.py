"""The commands that run the server, the demo and the edge agent, and the check of the settings."""

import logging
import os
from pathlib import Path
from typing import Annotated

import typer

from wearline.core.flags import AsJson, Data
from wearline.core.output import print_json, print_table

app = typer.Typer()

Port = Annotated[int | None, typer.Option(min=1, max=65535, help="Of the console and the API. Default: 8750.")]


@app.command()
def demo(
    port: Port = None,
    mqtt_port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="Of its broker. Default: any free port.")
    ] = None,
) -> None:
    """Run everything on a simulated plant."""
    from wearline.app.demo import run_demo

    run_demo(port, mqtt_port, os.environ.get("WEARLINE_ADMIN_TOKEN"))


@app.command()
def examples(folder: Annotated[Path, typer.Argument(help="Where to put them.")] = Path("examples")) -> None:
    """Copy the example files and the notebook to a folder."""
    from wearline.core import words
    from wearline.core.examples import copy_examples

    copied, kept = copy_examples(folder)
    print(f"Copied {words.count(copied, 'file')} to {folder}.")
    if kept:
        print(f"Left as they were: {words.count(kept, 'file')} that the folder already had.")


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
    from wearline.app.serve import running, stop_signal
    from wearline.core.errors import InputError
    from wearline.core.settings import load_settings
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
def edge(
    config: Annotated[Path, typer.Option(metavar="FILE", help="The agent's TOML file.")],
    check: Annotated[
        bool, typer.Option("--check", help="Read each source once; print the values or the cause.")
    ] = False,
    wait: Annotated[float, typer.Option(metavar="SECONDS", help="How long --check waits for a device.")] = 30,
) -> None:
    """Run an edge agent."""
    from wearline_edge.main import main as run_agent

    run_agent([f"--config={config}", f"--wait={wait}", *(["--check"] if check else [])])


@app.command()
def check(
    config: Annotated[Path | None, typer.Option(metavar="FILE", help="The server's TOML file.")] = None,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Validate the server's settings and try each connection."""
    from wearline.app.checks import run_checks
    from wearline.core.settings import load_settings

    results = list(run_checks(load_settings(config, data=data)))
    if as_json:
        print_json([{"check": name, "ok": ok, "detail": detail} for name, ok, detail in results])
    else:
        print_table(["Check", "Result", "Detail"], [(n, "ok" if ok else "FAILED", d) for n, ok, d in results])
    raise typer.Exit(0 if all(ok for _, ok, _ in results) else 1)
