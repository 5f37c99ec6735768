"""Real agents send known readings while their surroundings fail. Then the store is compared with what was sent."""

import random
import resource
import sqlite3
import sys
import time
from collections import Counter
from contextlib import ExitStack, closing, contextmanager
from typing import NamedTuple

import httpx
import numpy as np
import psutil

from support import wait_until
from support.faults import Relay, SmallDisk
from support.servers import InfluxDb, Mosquitto, Process, Server
from wearline_edge.broker import Broker

PARAMETERS = [f"p{number}" for number in range(10)]
START = 1_767_225_600  # one row a second from here
PATIENCE_S = 300


class Logger:
    """A CSV file that grows, and the agent that follows it."""

    def __init__(self, folder, name, broker, outbox, seed):
        self.name, self._chance = name, np.random.default_rng(seed)
        self.rows = np.empty((0, len(PARAMETERS)))
        self._file, self._config = folder / f"{name}.csv", folder / f"{name}.toml"
        self._file.write_text(f"time,{','.join(PARAMETERS)}\n")
        self._config.write_text(
            f'name = "{name}"\nbroker = "{broker}"\noutbox = "{outbox / name}.db"\n'
            "batch_size = 10\nresend_after_s = 1\n"
            f'[[sources]]\ntype = "csv"\npath = "{self._file}"\nasset = "{name}"\nfollow = true\n'
        )
        self.agent = Process([sys.executable, "-m", "wearline_edge", "--config", self._config], folder / f"{name}.log")

    def write(self, count):
        new = self._chance.normal(50, 20, (count, len(PARAMETERS)))
        with self._file.open("a") as file:
            for second, row in enumerate(new.tolist(), START + len(self.rows)):
                file.write(f"{second},{','.join(map(repr, row))}\n")
        self.rows = np.concatenate([self.rows, new])

    def finish(self):
        """An agent that does not follow its file ends once it believes that all is stored."""
        self.agent.kill()
        self._config.write_text(self._config.read_text().replace("follow = true", ""))
        assert self.agent.start().child.wait(PATIENCE_S) == 0, self.agent.log.read_text()


class Tally(NamedTuple):
    sent: int
    missing: int = 0
    extra: int = 0
    wrong: int = 0


def tally(loggers, stored):
    """`stored` has asset, parameter, microseconds and value for everything in the store."""
    sent = {
        (logger.name, parameter, (START + second) * 10**6): value
        for logger in loggers
        for second, row in enumerate(logger.rows.tolist())
        for parameter, value in zip(PARAMETERS, row, strict=True)
    }
    found = {row[:3]: row[3] for row in stored}
    both = sent.keys() & found.keys()
    return Tally(len(sent), len(sent) - len(both), len(stored) - len(both), sum(sent[k] != found[k] for k in both))


def in_influxdb(influx, database="wearline"):
    """Read without Wearline's code."""
    query = {"db": database, "epoch": "u", "q": "SELECT value FROM readings GROUP BY *"}
    (result,) = httpx.get(f"{influx.url}/query", params=query, timeout=PATIENCE_S, trust_env=False).json()["results"]
    return [(s["tags"]["asset"], s["tags"]["parameter"], *row) for s in result.get("series", []) for row in s["values"]]


def in_sqlite(data):
    with closing(sqlite3.connect(data / "readings.db")) as db:
        return db.execute("SELECT asset, parameter, time, value FROM readings JOIN series ON id = series").fetchall()


class FaultRun(ExitStack):
    """`site` is Mosquitto and InfluxDB; otherwise the embedded broker and SQLite."""

    def __init__(self, folder, site, seed):
        super().__init__()
        self._chance, self._rows = random.Random(seed), 0
        self.struck, self.felt = Counter(), Counter()
        with ExitStack() as stack:
            enter = stack.enter_context
            self.disks = {name: enter(SmallDisk(folder / name, 500)) for name in ("server", "influxdb", "outbox")}
            self.influx = enter(InfluxDb(folder, disk=folder / "influxdb")) if site else None
            self.broker = enter(Mosquitto(folder)) if site else None
            flags = ["--influx", self.influx.url] if site else []
            self.server = Server(folder / "server", *flags, mqtt=self.broker and self.broker.url)
            self.server.log = folder / "server.log"
            enter(self.server)
            self.relay = enter(Relay(Broker.from_url(self.server.mqtt).port))
            address = f"mqtt://127.0.0.1:{self.relay.port}"
            self.loggers = [Logger(folder, f"M-{n}", address, folder / "outbox", [seed, n]) for n in (1, 2)]
            for logger in self.loggers:
                enter(logger.agent)
            self.push(stack.pop_all())
        self.faults = {
            "kill -9 an agent": lambda: self._kill(self._chance.choice(self.loggers).agent),
            "kill -9 the broker": lambda: self._kill(self.broker) if site else self._kill_embedded_broker(),
            "kill -9 the server": lambda: self._kill(self.server),
            "reset the link": lambda: self._cut(self.relay.reset),
            "drop the link's bytes, then reset it": lambda: self._cut(self.relay.swallow, self.relay.reset),
            "fill the server's disk": lambda: self._fill("server", self.server),
            "fill the outboxes' disk": lambda: self._fill("outbox", *(logger.agent for logger in self.loggers)),
        }
        if site:
            self.faults |= {
                "fill InfluxDB's disk": self._fill_influx,
                "kill -9 InfluxDB": lambda: self._kill(self.influx),
            }

    def run(self, readings, at_random=0, slow=False):
        """Each fault in turn, waiting for readings to flow again. Then some at random, which may overlap.

        `slow` adds the one that takes an agent a minute to notice.
        """
        random_ones = self._chance.choices(list(self.faults), k=at_random)
        if slow:
            self.faults["leave the link silent for good"] = lambda: self._cut(self.relay.swallow)
        plan, rows = [*self.faults, *random_ones], readings // len(self.loggers) // len(PARAMETERS)
        self._rows = rows // (len(plan) + 1)
        self._feed(rows - self._rows * len(plan))
        for number, name in enumerate(plan):
            if number <= len(self.faults) or self._chance.random() < 0.5:
                wait_until(lambda: not self._behind(), f"all readings before I {name}", PATIENCE_S)
            self.struck[name] += 1
            self.felt[name] += bool(self.faults[name]())
        for logger in self.loggers:
            logger.finish()
        # What counts is what is on disk, not in some cache.
        self.server.kill()
        if self.influx:
            self.influx.kill()
            self.influx.start()
        return self.tally()

    def tally(self):
        return tally(self.loggers, in_influxdb(self.influx) if self.influx else in_sqlite(self.server.data))

    def tamper(self):
        """Removes one reading, adds one and changes one, to show that the tally sees it."""
        if self.influx:
            with httpx.Client(base_url=self.influx.url, params={"db": "wearline"}, trust_env=False) as http:
                gone = f"DELETE FROM readings WHERE asset = 'M-1' AND parameter = 'p0' AND time = {START}s"
                http.post("/query", data={"q": gone}).raise_for_status()
                lines = [f"readings,asset=M-1,parameter=p1 value=0 {second}000000000" for second in (START - 1, START)]
                http.post("/write", content="\n".join(lines)).raise_for_status()
            return
        with closing(sqlite3.connect(self.server.data / "readings.db")) as db, db:
            db.execute("DELETE FROM readings WHERE series = 1 AND time = ?", [START * 10**6])
            db.executemany("REPLACE INTO readings VALUES (2, ?, 0)", [[s * 10**6] for s in (START - 1, START)])

    def _feed(self, rows):
        for logger in self.loggers:
            logger.write(rows)

    def _behind(self):
        """Rows written that lie after the newest stored."""
        with closing(sqlite3.connect(f"file:{self.server.data}/state.db?mode=ro", uri=True, timeout=60)) as db:
            newest = dict(db.execute("SELECT asset_id, min(last_time) / 1000000 FROM series GROUP BY 1"))
        return sum(START + len(logger.rows) - 1 - newest.get(logger.name, START - 1) for logger in self.loggers)

    @contextmanager
    def _in_mid_flow(self):
        """Strikes while the first half of a share is on its way. The second half comes during the fault."""
        self._feed(self._rows // 2)
        behind, deadline = self._behind(), time.monotonic() + 3
        while 0 < behind == self._behind() and time.monotonic() < deadline:
            time.sleep(0.005)
        time.sleep(self._chance.uniform(0, 0.02))
        yield self._behind() > 0
        self._feed(self._rows - self._rows // 2)
        time.sleep(self._chance.uniform(0.2, 0.6))

    def _kill(self, process):
        with self._in_mid_flow() as felt:
            process.kill()
        process.start()
        return felt

    def _kill_embedded_broker(self):
        server = psutil.Process(self.server.child.pid)
        (broker,) = wait_until(lambda: [c for c in server.children() if c.name() == "nats-server"], "the broker")
        with self._in_mid_flow() as felt:
            broker.kill()  # the server starts it again
        return felt

    def _cut(self, cut, then=lambda: None):
        with self._in_mid_flow() as felt:
            cut()
        then()
        self.relay.mend()
        return felt

    def _fill(self, name, *writers):
        """Where no tmpfs can be mounted, the writers may not write past the first byte of any file."""
        disk, before = self.disks[name], self._complaints()
        with self._in_mid_flow():
            disk.fill() if disk.real else _limit_files(writers, 1)
        deadline = time.monotonic() + 3
        while self._complaints() == before and self._behind() and time.monotonic() < deadline:
            time.sleep(0.1)
        felt = self._complaints() > before or self._behind()
        disk.free() if disk.real else _limit_files(writers, resource.RLIM_INFINITY)
        return felt

    def _fill_influx(self):
        felt = self._fill("influxdb", self.influx)
        self.influx.kill()  # it takes no writes until it is restarted
        self.influx.start()
        return felt

    def _complaints(self):
        logs = "".join(process.log.read_text() for process in (self.server, *(one.agent for one in self.loggers)))
        return logs.count("disk is full") + logs.count("no space left")


def _limit_files(processes, size):
    for process in processes:
        resource.prlimit(process.child.pid, resource.RLIMIT_FSIZE, (size, resource.RLIM_INFINITY))
