"""A fleet whose machines each send ten readings a minute, through all services.

usage: fleet_size.py round [--machines 1000 10000]
       fleet_size.py live [--machines 10000] [--minutes 10] [--stack embedded | influx] [--one-process]

`round` gives the CPU time of one minute's readings for each worker. `live` runs a real server and broker,
with the analyses in a second process, as the manual advises for such a fleet.
The site is simulated: see fleet_site.py. Each agent sends for 100 machines, and the agents take turns over the minute.
"""

import argparse
import gc
import json
import sqlite3
import sys
import tempfile
import threading
import time
from collections import Counter, defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing, suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import httpx
import numpy as np
import psutil
from fleet_site import MACHINES_AN_AGENT, MINUTE, MODELS, agent_of, build, calm_wait, services, spread_turns, tag_of

from wearline.alerts.worker import Watch
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.core.times import from_micros
from wearline.grafana.worker import Publishing
from wearline.readings.intake import store_from_agents
from wearline.readings.validate import check_message
from wearline.screening.worker import Summaries
from wearline_edge import wire
from wearline_edge.broker import Broker

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))
from support.servers import InfluxDb, Mosquitto, Server

PAGES = ("/", "/today", "/alerts", "/plan", "/risk", "/spares", "/register", "/data", "/transformers")
BASELINE_PAGE = "/healthz"
STOPS_A_MINUTE = 6e-4  # of each machine: as if a fifth of them started and stopped twice a day
FAULTS_A_MINUTE = 20  # in the live run, whatever the fleet's size
PROMPT_ROLES = ("--role=ingest", "--role=alerts")
ANALYSIS_ROLES = tuple(f"--role={role}" for role in ("diagnosis", "forecasting", "planning", "upkeep", "grafana"))
MOSQUITTO = "allow_anonymous true\nmax_queued_messages 1000000\nmax_inflight_messages 1000"  # as in deploy/


class Plant:
    """Makes each agent's messages. Some sound motors stop, and in some the vibration jumps past its limit."""

    def __init__(self, models, machines, faults_a_minute=0):
        self.models = models
        self.machines = machines
        self.agents = -(-machines // MACHINES_AN_AGENT)
        self.chance = np.random.default_rng(1)
        self.sound = [n for n in self.chance.permutation(machines).tolist() if models[n % MODELS].is_sound_motor]
        self.faults_a_minute = faults_a_minute
        self.standing = set()
        self.faulty = Counter()  # by machine: the readings that it has sent past the limit

    def begin_minute(self):
        self.standing |= {self.sound.pop() for _ in range(self.chance.poisson(STOPS_A_MINUTE * self.machines))}
        self.faulty.update({self.sound.pop(): 0 for _ in range(min(self.faults_a_minute, len(self.sound) // 10))})

    def message(self, agent, now):
        """Also returns the tags whose fault it confirms. It takes two readings in a row to raise the alert."""
        first = agent * MACHINES_AN_AGENT
        entries = []
        confirmed = []
        for machine in range(first, min(first + MACHINES_AN_AGENT, self.machines)):
            series = self.models[machine % MODELS].values(np.array([now]), self.chance, machine in self.standing)
            if machine in self.faulty:
                series["DE/vibration_mm_s"] += 7
                self.faulty[machine] += 1
                confirmed += [tag_of(machine)] * (self.faulty[machine] == 2)
            points = defaultdict(dict)
            for name, values in series.items():
                point, _, parameter = name.rpartition("/")
                points[point or None][parameter] = round(float(values[0]), 3)
            reading = {"asset": tag_of(machine), "time": from_micros(now).isoformat()}
            entries += [reading | {"point": point, "values": values} for point, values in points.items()]
        return json.dumps({"batch": f"{agent}/{now}", "readings": entries}).encode(), confirmed


def cost_of_a_round(folder, models, machines, rounds):
    """CPU seconds for each worker, on a simulated clock. The first round warms the caches, and is not counted."""
    now = models[0].built
    plant = Plant(models, machines)
    spent = Counter()
    resting_until = Counter()
    with (
        closing(Backend.open(Settings(data=folder), lambda: from_micros(now))) as backend,
        ThreadPoolExecutor(1) as fits,
    ):
        workers = [*services(backend, fits), *(kind(backend) for kind in (Watch, Summaries, Publishing))]
        for number in range(1 + rounds):
            plant.begin_minute()
            for agent in range(plant.agents):
                now += MINUTE // plant.agents
                payload, _ = plant.message(agent, now)
                start = time.process_time()
                messages = [(agent_of(agent * MACHINES_AN_AGENT), check_message(payload, from_micros(now)))]
                store_from_agents(backend, messages)
                spent["Storing (baseline)"] += time.process_time() - start
                _step_until_idle(workers, spent, resting_until, now)
            if number == 0:
                spent.clear()
    return {name: seconds / rounds for name, seconds in spent.items()}


def _step_until_idle(workers, spent, resting_until, now):
    """A worker that has found nothing to do rests as long as it does in the server."""
    workers = [worker for worker in workers if resting_until[worker] <= now]
    worked = True
    while worked:
        worked = False
        for worker in workers:
            start = time.process_time()
            while worker.counted_step():
                worked = True
            spent[type(worker).__name__] += time.process_time() - start
            resting_until[worker] = now + worker.idle_s * 1e6


def report_rounds(sizes, rounds):
    gc.set_threshold(20_000)  # as the command does
    costs = []
    for machines in sizes:
        with tempfile.TemporaryDirectory() as temporary:
            folder = Path(temporary, "data")
            costs.append(cost_of_a_round(folder, build(folder, machines), machines, rounds))
    print(f"CPU seconds for one reading of every parameter, the mean of {rounds} rounds")
    print(f"{'Machines':22}", *(f"{machines:9,}" for machines in sizes))
    print(f"{'Calm readings wait':22}", *(f"{calm_wait(machines) // MINUTE:5} min" for machines in sizes))
    for name in costs[0]:
        print(f"{name:22}", *(f"{cost[name]:9.2f}" for cost in costs))
    totals = [sum(cost.values()) for cost in costs]
    print(f"{'Together':22}", *(f"{total:9.2f}" for total in totals))
    print(f"{'Times the first':22}", *(f"{total / totals[0]:9.1f}" for total in totals))
    print(f"{'ms a reading':22}", *(f"{100 * total / n:9.3f}" for total, n in zip(totals, sizes, strict=True)))


class Webhook(BaseHTTPRequestHandler):
    arrived = {}  # by path and tag

    def do_POST(self):
        now = time.monotonic()
        for alert in json.loads(self.rfile.read(int(self.headers["Content-Length"])))["alerts"]:
            if alert["severity"] == "critical":
                self.arrived.setdefault((self.path, alert["asset_id"]), now)
        self.send_response(204)
        self.end_headers()

    def log_message(self, *_):
        pass


class LiveRun:
    def __init__(self, servers, plant, stack):
        self.servers = servers
        self.server = server = servers[0]  # It takes the readings, and answers the pages.
        self.plant = plant
        self.sent = {}  # by tag: when the reading that confirms its fault was published
        self.messages = Counter()
        self.depths = defaultdict(lambda: defaultdict(list))  # by queue and minute
        self.page_times = defaultdict(list)
        self.peak_memory = 0
        self.ended = threading.Event()
        receiver = ThreadingHTTPServer(("127.0.0.1", 0), Webhook)
        threading.Thread(target=receiver.serve_forever, daemon=True).start()
        self.url = f"http://127.0.0.1:{receiver.server_port}"
        server.api.post("/subscriptions", json={"url": f"{self.url}/wearline", "group_wait_s": 0}).raise_for_status()
        self.agents = self._client("agents", wire.ack_topic("+"), self._count_ack, stack)
        self.http = stack.enter_context(httpx.Client(trust_env=False))
        self._client("relay", "bare", self._relay, stack)
        for path in PAGES:  # The first answer also compiles the page's templates.
            self._open(path)

    def run(self, minutes):
        self.start = time.monotonic()
        self.cpu_at_start = self._cpu_seconds()
        watchers = [threading.Thread(target=target) for target in (self._watch_server, self._open_pages)]
        for watcher in watchers:
            watcher.start()
        try:
            self._publish(minutes)
        finally:
            self.ended.set()
            for watcher in watchers:
                watcher.join()
        self.cores = (self._cpu_seconds() - self.cpu_at_start) / (time.monotonic() - self.start)
        time.sleep(3)  # for the last acks and notices

    def _publish(self, minutes):
        agents = self.plant.agents
        for number in range(minutes * agents):
            if number % agents == 0:
                self.plant.begin_minute()
            payload, confirmed = self.plant.message(number % agents, time.time_ns() // 1000)
            time.sleep(max(self.start + 60 * number / agents - time.monotonic(), 0))
            self.sent |= dict.fromkeys(confirmed, time.monotonic())
            self.messages["sent"] += 1
            self.agents.publish(wire.readings_topic(agent_of(number % agents * MACHINES_AN_AGENT)), payload, 1)
            if confirmed:
                self.agents.publish("bare", json.dumps(confirmed).encode() + b"\n" + payload, 1)

    def _client(self, name, topic, on_message, stack):
        broker = Broker.from_url(self.server.mqtt)
        client = broker.client(name)
        client.on_connect = lambda *_: client.subscribe(topic, 1)
        client.on_message = lambda _client, _data, message: on_message(message.payload)
        broker.connect(client)
        stack.callback(client.loop_stop)
        stack.callback(client.disconnect)
        return client

    def _count_ack(self, payload):
        self.messages["answered"] += 1
        self.messages["readings stored"] += json.loads(payload).get("stored", 0)

    def _relay(self, payload):
        """The baseline: it parses the same message and calls the webhook, but stores and judges nothing."""
        tags, _ = map(json.loads, payload.split(b"\n"))
        self.http.post(f"{self.url}/bare", json={"alerts": [{"asset_id": tag, "severity": "critical"} for tag in tags]})

    def _processes(self):
        servers = [psutil.Process(server.child.pid) for server in self.servers]
        return [*servers, *(child for server in servers for child in server.children(recursive=True))]

    def _cpu_seconds(self):
        return sum(sum(process.cpu_times()[:2]) for process in self._processes())

    def _watch_server(self):
        with closing(sqlite3.connect(self.server.data / "state.db", 30)) as state:
            while not self.ended.wait(0.47):  # out of step with the messages
                depths = dict(state.execute("SELECT service, count(*) FROM changes GROUP BY service"))
                late = "SELECT count(*) FROM handovers WHERE waiting AND due < ?"
                (depths["turns overdue"],) = state.execute(late, [time.time_ns() // 1000]).fetchone()
                depths["messages"] = self.messages["sent"] - self.messages["answered"]
                minute = int(time.monotonic() - self.start) // 60
                for name in depths.keys() | self.depths.keys():
                    self.depths[name][minute].append(depths.get(name, 0))
                with suppress(psutil.NoSuchProcess):
                    self.peak_memory = max(self.peak_memory, sum(p.memory_info().rss for p in self._processes()))

    def _open_pages(self):
        while True:
            for path in (BASELINE_PAGE, *PAGES):
                if self.ended.wait(1.03):
                    return
                self.page_times[path].append(self._open(path))

    def _open(self, path):
        """The time in ms, which is endless for a page that does not answer."""
        start = time.monotonic()
        try:
            self.server.api.get(self.server.url + path).raise_for_status()
        except httpx.HTTPError:
            return np.inf
        return 1000 * (time.monotonic() - start)

    def report(self, minutes):
        print(f"Readings stored: {self.messages['readings stored']:,} of {10 * self.plant.machines * minutes:,} sent")
        print(f"All processes: {self.peak_memory / 1e6:.0f} MB at the peak, {self.cores:.2f} cores")
        print("\nWaiting in each queue: the mean of each minute, the most ever, and the least in the last minute")
        for name, by_minute in sorted(self.depths.items()):
            means = (np.mean(by_minute.get(minute, 0)) for minute in range(minutes))
            extremes = f"  most {max(map(max, by_minute.values()))}, least {min(by_minute.get(minutes - 1, [0]))}"
            print(f"  {name:14}", *(f"{mean:6.0f}" for mean in means), extremes)
        print("\nFrom a critical reading to the webhook, in ms")
        for name, path in (("Wearline", "/wearline"), ("Bare relay (baseline)", "/bare")):
            taken = [1000 * (Webhook.arrived.get((path, tag), np.inf) - sent) for tag, sent in self.sent.items()]
            _print_times(name, taken, f"{np.isinf(taken).sum()} never arrived")
        print("\nPages, in ms")
        for path, taken in self.page_times.items():
            _print_times(f"{path} (baseline)" if path == BASELINE_PAGE else path, taken)


def _print_times(name, taken, note=""):
    if taken:
        median, p99, worst = np.percentile(taken, [50, 99, 100], method="inverted_cdf")
        print(f"  {name:22} median {median:6.0f}   99 % {p99:6.0f}   worst {worst:6.0f}   of {len(taken):3}   {note}")


def report_live(machines, minutes, on_influx, one_process):
    with ExitStack() as stack:
        began = time.monotonic()
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        influx = stack.enter_context(InfluxDb(folder)).url if on_influx else None
        broker = stack.enter_context(Mosquitto(folder, MOSQUITTO)).url if on_influx else None
        store = ("--influx", influx) if on_influx else ()
        roles = [()] if one_process else [PROMPT_ROLES, ANALYSIS_ROLES]
        servers = [Server(folder, *store, *own, mqtt=broker) for own in roles]
        server = servers[0]
        models = build(server.data, machines, influx)
        spread_turns(server.data, machines, time.time_ns() // 1000 + 10_000_000)  # The start takes about so long.
        for analyses in servers[1:]:
            analyses.command.insert(0, "nice")
        with ThreadPoolExecutor() as together:
            list(together.map(stack.enter_context, servers))
        run = LiveRun(servers, Plant(models, machines, FAULTS_A_MINUTE), stack)
        print(f"{machines:,} machines were set up in {time.monotonic() - began:.0f} s.", flush=True)
        run.run(minutes)
        run.report(minutes)
        errors = [line for each in servers for line in each.log.read_text().splitlines() if "ERROR" in line.upper()]
        print(f"\nErrors in the server's log: {len(errors)}", *errors[:5], sep="\n")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("what", choices=("round", "live"))
    parser.add_argument("--machines", type=int, nargs="+", default=[1000, 10_000], help="live takes the last")
    parser.add_argument("--rounds", type=int, default=3)
    parser.add_argument("--minutes", type=int, default=10)
    parser.add_argument("--stack", choices=("embedded", "influx"), default="embedded")
    parser.add_argument("--one-process", action="store_true", help="run every role in one process")
    options = parser.parse_args()
    if options.what == "round":
        report_rounds(options.machines, options.rounds)
    else:
        report_live(options.machines[-1], options.minutes, options.stack == "influx", options.one_process)
