"""MQTT to durable storage, through the real server with every service running, beside two baselines.

usage: ingest.py [rates | short | endurance]. `short` is `rates` with half the time, and takes two minutes.
"""

import json
import multiprocessing
import random
import socket
import sys
import tempfile
import time
from collections import deque
from contextlib import ExitStack
from datetime import UTC, datetime
from itertools import islice
from pathlib import Path

import psutil

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.servers import InfluxDb, Mosquitto, Server
from wearline.core.influx import Influx
from wearline_edge.broker import Broker

ASSETS = 250
BRIDGE_BATCH, BRIDGE_PAUSE_S = 5000, 0.05  # InfluxDB's advice is 5,000 lines a write.
PARAMETERS = {"vibration_mm_s": 1.5, "brush_mm": 30.0, "winding_c": 80.0, "speed_rpm": 1480.0}
START = int(time.time()) - 30 * 86_400
CONNECT, SUBSCRIBE, QOS_1, PUBLISH, PUBACK = 0x10, 0x82, 0x32, 3, 4
MOSQUITTO = "allow_anonymous true\nmax_queued_messages 1000000\nmax_inflight_messages 1000"  # as in deploy/


def messages(count, size):
    """Each reading is an entry of its own, which is the costliest form. 1,000 series, one reading a second each."""
    chance = random.Random(1)
    series = [(f"M-{n}", name, level) for name, level in PARAMETERS.items() for n in range(ASSETS)]
    tails = [f'","asset":"{a}","values":{{"{p}":{v + chance.gauss(0, 0.05):.4f}}}}}' for a, p, v in series]
    for number in range(count):
        second, first = divmod(number * size, len(series))
        head = '{"time":"' + datetime.fromtimestamp(START + second, UTC).isoformat()
        yield f'{{"batch":{number},"readings":[{head}{f",{head}".join(tails[first : first + size])}]}}'


def packet(kind, body):
    size, length = len(body), b""
    while size > 127:
        size, length = size >> 7, length + bytes([size & 127 | 128])
    return bytes([kind]) + length + bytes([size]) + body


def text(name):
    return len(name).to_bytes(2) + name.encode()


def publish(url, count, size, window, seconds=None, await_acks=True):
    """Readings a second, from the first message to the last ack. At most `window` messages are unanswered.

    It speaks MQTT itself, because paho would take one of the two cores to send this many.
    """
    broker, topic = Broker.from_url(url), text("wearline/v1/bench/readings")
    with socket.create_connection((broker.host, broker.port), timeout=120) as link, link.makefile("rb") as incoming:

        def receive():
            kind, length, shift, more = incoming.read(1)[0], 0, 0, True
            while more:
                byte = incoming.read(1)[0]
                length, shift, more = length | (byte & 127) << shift, shift + 7, byte > 127
            return kind >> 4, incoming.read(length)

        link.sendall(packet(CONNECT, text("MQTT") + b"\4\2\0\0" + text("publisher")))
        receive()
        link.sendall(packet(SUBSCRIBE, b"\0\1" + text("wearline/v1/bench/ack") + b"\0"))
        receive()
        start, sent, answered, stored, waiting = time.perf_counter(), 0, 0, 0, messages(count, size)
        while True:
            ending = seconds and time.perf_counter() - start > seconds
            if sent - answered <= 0.9 * window and not ending:
                fresh = list(enumerate(islice(waiting, window - sent + answered), sent))
                link.sendall(
                    b"".join(packet(QOS_1, topic + (n % 65535 + 1).to_bytes(2) + m.encode()) for n, m in fresh)
                )
                sent += len(fresh)
            if answered == sent:
                break
            kind, body = receive()
            if kind == PUBLISH:
                ack = json.loads(body[body.index(b"{") :])
                assert ack["stored"], ack
                stored += ack["stored"]
            answered = stored // size if await_acks else answered + (kind == PUBACK)
        elapsed = time.perf_counter() - start
    assert stored == sent * size or not await_acks
    return sent * size / elapsed


def straight(url, readings):
    influx = Influx(url, "straight")
    influx.prepare()
    lines = [
        f"readings,asset={r['asset']},parameter={name} value={value} {(START + number // 10) * 10**9}"
        for number, message in enumerate(messages(readings // 100, 100))
        for r in json.loads(message)["readings"]
        for name, value in r["values"].items()
    ]
    bodies = ["\n".join(lines[i : i + 5000]) for i in range(0, len(lines), 5000)]
    start = time.perf_counter()
    for body in bodies:
        influx.write(body)
    return readings / (time.perf_counter() - start)


def bridge(broker_url, influx_url, ready):
    """What a competent user would write, in the way of Telegraf: one thread parses, and another writes in batches.

    It checks nothing, lets paho acknowledge each message before it is stored, and answers once for each write.
    """
    influx, broker = Influx(influx_url, "bridge"), Broker.from_url(broker_url)
    influx.prepare()
    waiting = deque()

    def on_message(_client, _data, message):
        for reading in json.loads(message.payload)["readings"]:
            nanoseconds = int(datetime.fromisoformat(reading["time"]).timestamp()) * 10**9
            for name, value in reading["values"].items():
                waiting.append(f"readings,asset={reading['asset']},parameter={name} value={value} {nanoseconds}")

    client = broker.client("bridge")
    client.on_connect = lambda *_: client.subscribe("wearline/v1/+/readings", qos=1)
    client.on_subscribe, client.on_message = lambda *_: ready.set(), on_message
    client.connect(broker.host, broker.port)
    client.loop_start()
    while True:
        if lines := [waiting.popleft() for _ in range(min(len(waiting), BRIDGE_BATCH))]:
            influx.write("\n".join(lines))
            client.publish("wearline/v1/bench/ack", json.dumps({"stored": len(lines)}))
        if len(waiting) < BRIDGE_BATCH:
            time.sleep(BRIDGE_PAUSE_S)


def stack_of(stack, influx):
    folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
    if influx:
        database, broker = stack.enter_context(InfluxDb(folder)), stack.enter_context(Mosquitto(folder, MOSQUITTO))
        server = stack.enter_context(Server(folder, "--influx", database.url, mqtt=broker.url))
    else:
        database, server = None, stack.enter_context(Server(folder))
    for number in range(ASSETS):
        server.api.put(f"/assets/M-{number}", json={"kind": "motor"}).raise_for_status()
    return server, database


def peak_mb(server):
    """The peaks of the server and of each of its children: the fitting process, and the embedded broker."""
    pid = server.child.pid
    children = [c for task in Path(f"/proc/{pid}/task").glob("*/children") for c in task.read_text().split()]
    peaks = [Path(f"/proc/{p}/status").read_text().split("VmHWM:")[1].split()[0] for p in (pid, *children)]
    return " + ".join(f"{int(peak) / 1024:.0f}" for peak in peaks) + " MB"


def cpu_seconds(pid):
    """Of the process alone. Unlike a rate, it means something on a busy machine."""
    return sum(psutil.Process(pid).cpu_times()[:2])


def measured(name, pid, url, size, window, seconds):
    before, start = cpu_seconds(pid), time.perf_counter()
    rate = publish(url, 10**9, size, window, seconds)
    cpu = (cpu_seconds(pid) - before) / (rate * (time.perf_counter() - start))
    print(f"{name:44}{rate:9,.0f} /s {1e6 * cpu:7.1f} µs of its own CPU a reading", flush=True)
    return rate


def rates(seconds=40):
    with ExitStack() as stack:
        server, _ = stack_of(stack, influx=False)
        measured("Embedded broker, SQLite, 100 a message", server.child.pid, server.mqtt, 100, 2000, seconds)
    with ExitStack() as stack:
        server, influx = stack_of(stack, influx=True)
        ours = measured("Mosquitto, InfluxDB, 100 a message", server.child.pid, server.mqtt, 100, 2000, seconds)
        server.stop()
        plain = straight(influx.url, 25_000 * seconds)
        print(f"{'  baseline: lines straight to InfluxDB':44}{plain:9,.0f} /s   Ours is {ours / plain:.0%} of that.")
    with ExitStack() as stack:
        server, influx = stack_of(stack, influx=True)
        ours = measured("Mosquitto, InfluxDB, 1 a message", server.child.pid, server.mqtt, 1, 4000, seconds)
        server.stop()
        broker = stack.enter_context(Mosquitto(Path(stack.enter_context(tempfile.TemporaryDirectory())), MOSQUITTO))
        ready = multiprocessing.Event()
        child = multiprocessing.Process(target=bridge, args=(broker.url, influx.url, ready))
        child.start()
        stack.callback(child.kill)
        ready.wait()
        plain = measured("  baseline: a bridge that batches", child.pid, broker.url, 1, 4000, seconds)
        print(f"  Ours is {ours / plain:.2f} times that.")


def short():
    rates(seconds=20)


def endurance():
    with ExitStack() as stack:
        server, _ = stack_of(stack, influx=True)
        print(f"at rest (baseline)                   {peak_mb(server)}", flush=True)
        rate = publish(server.mqtt, 10**9, 100, 2000, seconds=600)
        print(f"ten minutes at {rate:,.0f} readings/s   {peak_mb(server)}", flush=True)
    with ExitStack() as stack:
        server, influx = stack_of(stack, influx=True)
        server.stop()
        publish(server.mqtt, 30_000, 100, 1000, await_acks=False)
        server.start()
        count = "SELECT count(value) FROM readings"
        while sum(s["values"][0][1] for s in Influx(influx.url, "wearline").query(count)) < 3_000_000:
            time.sleep(3)
        print(f"a backlog of 3,000,000 readings      {peak_mb(server)}")


if __name__ == "__main__":
    {"rates": rates, "short": short, "endurance": endurance}[sys.argv[1] if sys.argv[1:] else "rates"]()
