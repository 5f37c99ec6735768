"""Writes a new agent's TOML file: all that the server knows is filled in, and the rest is marked."""

import json
from collections.abc import Mapping
from urllib.parse import urlsplit

from wearline.agents.schemas import SourceType
from wearline.core.errors import InputError
from wearline.core.texts import _

EXAMPLE_HOST = "192.0.2.10"  # an address that is reserved for examples

_WHAT_TO_FILL_IN = {
    "modbus": "each value's address, type and scale from the device's manual. Addresses count from 0",
    "opcua": "each value's node",
    "mqtt": "the topic, and the field that holds each value",
    "sparkplug": "the group, the node, the device, and the metric that holds each value",
}


def config_file(
    name: str, broker: str, source: SourceType, address: str | None, assets: Mapping[str, list[str]]
) -> str:
    """`assets` gives each machine's parameters."""
    lines = [
        "# A Wearline edge agent. This file holds its password, so keep it private.",
        "# Try it with: wearline-edge --config agent.toml --check",
        f"name = {_text(name)}",
        f"broker = {_text(broker)}",
    ]
    for number, (asset, parameters) in enumerate(assets.items(), 1):
        lines += ["", "[[sources]]", f"type = {_text(source)}", f"name = {_text(asset)}", f"asset = {_text(asset)}"]
        lines += _connection(source, address, number)
        if source == "csv":
            continue
        lines += ["", f"# Fill in {_WHAT_TO_FILL_IN[source]}.", "# Then take the # off each value that the device has."]
        lines.append("[sources.values]")
        # They are switched off, because a guessed address would give a wrong reading that looks right.
        lines += [f"# {_key(parameter)} = {_value(source, parameter)}" for parameter in parameters]
    return "\n".join(lines) + "\n"


def _connection(source: SourceType, address: str | None, number: int) -> list[str]:
    if source == "csv":
        return [
            f"path = {_text(address or 'log.csv')}",
            "follow = true",
            'time_zone = "UTC"  # of the times in the file',
        ]
    address = address or EXAMPLE_HOST
    if source == "modbus":
        if address.startswith("/") or (address[:3].upper() == "COM" and address[3:].isdecimal()):
            return [f"serial_port = {_text(address)}", "baud = 19200", 'parity = "even"', f"unit = {number}"]
        host, port = _host_and_port(address, 502)
        return [f"host = {_text(host)}", f"port = {port}", f"unit = {number}"]
    scheme, usual_port = ("opc.tcp", 4840) if source == "opcua" else ("mqtt", 1883)
    port = _host_and_port(address, usual_port)[1]
    url = address if "://" in address else f"{scheme}://{address.removesuffix(f':{port}')}:{port}"
    if source == "opcua":
        return [f"url = {_text(url)}"]
    where = ['topic = "TOPIC"'] if source == "mqtt" else ['group = "GROUP"', 'node = "NODE"', 'device = "DEVICE"']
    return [f"broker = {_text(url)}", *where]


def _value(source: SourceType, parameter: str) -> str:
    if source == "modbus":
        return '{ address = 0, type = "int16", scale = 1 }'
    return _text(f"ns=2;s={parameter}" if source == "opcua" else parameter)


def _host_and_port(address: str, usual_port: int) -> tuple[str, int]:
    try:
        parts = urlsplit(address if "://" in address else f"//{address}")
        if parts.hostname and " " not in parts.hostname:
            return parts.hostname, parts.port or usual_port
    except ValueError:
        pass
    raise InputError(
        _(
            "The device's address must look like {example_host} or {example_host}:{usual_port}.",
            example_host=EXAMPLE_HOST,
            usual_port=usual_port,
        )
    )


def _key(name: str) -> str:
    return name if name.isascii() and name.isidentifier() else _text(name)


def _text(text: str) -> str:
    """JSON's strings are also TOML's."""
    return json.dumps(text, ensure_ascii=False)
