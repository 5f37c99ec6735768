"""Scores the motor analyses on public records, each beside the method that a textbook gives.

    python benchmarks/motor_scores.py DATA [records] [rigs] [run] [replay] [normal]

DATA is the folder that docs/methods/public-data.md describes. Without a task, all are run.
"""

import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from datetime import timedelta
from functools import cache
from pathlib import Path

import numpy as np
import pandas as pd
from fastapi.testclient import TestClient
from scipy import ndimage, signal

from wearline.access.tokens import ensure_first_token
from wearline.app.web import create_app
from wearline.condition.worker import Conditions
from wearline.core.backend import Backend
from wearline.core.settings import Settings
from wearline.forecasts.worker import Forecasting
from wearline.motors.waveform_file import read_recording
from wearline.normal_behaviour.log_file import read_moment, watch
from wearline.planning.worker import Planning, Review
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_table
from wearline_edge.waveforms.bearing import FAULT_DB, orders_from_catalogue
from wearline_edge.waveforms.stages import stage_of
from wearline_edge.waveforms.vibration import analyse_vibration

sys.path.insert(0, str(Path(__file__).parents[1] / "tests"))

from support.plant import Clock, add_asset, diagnosis_worker, settle

if len(sys.argv) < 2:
    sys.exit(__doc__)
FOLDER = Path(sys.argv[1]) / "motor"
INDEX = pd.read_csv(FOLDER / "index.csv")
GROUPS = {"outer": "races", "inner": "races", "rolling_element": "balls", "none": "sound"}
TOKEN = "a-token-for-the-benchmark-only"


def load(row):
    recording = read_recording(FOLDER / row.file, ReadOptions())
    orders = orders_from_catalogue([float(order) for order in row.orders.split(",")])
    return recording.pick([])[0], recording.rate, orders


@cache
def analysed(number, speed_error=0):
    """The record's features, and the CPU seconds that they took."""
    row = INDEX.loc[number]
    samples, rate, orders = load(row)
    start = time.process_time()
    features = analyse_vibration(samples, rate, row.rpm * (1 + speed_error / 100), orders).features
    return features, time.process_time() - start


def textbook(samples, rate, rpm, orders):
    """Cepstrum pre-whitening, then the squared envelope spectrum (Smith and Randall 2015, their second method).

    A part is named if its first two harmonics, within 2 %, both stand 13 dB above the local median.
    """
    whitened = np.fft.irfft(np.exp(1j * np.angle(np.fft.rfft(samples - samples.mean()))))
    envelope = np.abs(signal.hilbert(whitened)) ** 2
    hertz, power = signal.periodogram(envelope, rate, "hann", nfft=2 * len(envelope))
    power = power[hertz < 3 * orders["inner"] * rpm / 60]
    noise = ndimage.median_filter(power, 1 + 2 * max(60, int(rpm / 60 / hertz[1])))
    heights = ndimage.maximum_filter1d(power / noise, 3)
    scores = {}
    for part in ("outer", "inner", "rolling_element"):
        places = np.outer([1, 2], np.linspace(0.98, 1.02, 201)) * orders[part] * rpm / 60 / hertz[1]
        scores[part] = heights[places.round().astype(int)].min(axis=0).max()
    best = max(scores, key=scores.get)
    return best if scores[best] >= 10**1.3 else None


def outcome(truth, said):
    """Any damage that is claimed of a sound bearing is a false alarm, even with the part unclear."""
    if truth == "none":
        return "false alarm" if said else "quiet"
    return {truth: "right", None: "missed", "unclear": "unclear"}.get(said, "wrong")


def show(name, tally):
    print(f"  {name:34}" + ", ".join(f"{count} {what}" for what, count in sorted(tally.items())))


def single_records():
    """Those with a seeded fault or none, and the sound ones of the run to failure."""
    return INDEX[(INDEX.task == "bearing") | ((INDEX.task == "run") & (INDEX.truth == "none"))]


def records():
    print("Single records")
    cpu = {}
    for speed_error in (0, -3, 3):
        tallies = {}
        for number, row in single_records().iterrows():
            samples, rate, orders = load(row)
            features, seconds = analysed(number, speed_error)
            start = time.process_time()
            theirs = textbook(samples, rate, row.rpm * (1 + speed_error / 100), orders)
            if len(samples) == 3 * rate:
                cpu.setdefault(rate, []).append((seconds, time.process_time() - start))
            group = GROUPS[row.truth] + (" (IMS)" if row.task == "run" else "")
            for method, said in (("Wearline", stage_of(features).part), ("textbook", theirs)):
                tallies.setdefault((group, method), Counter())[outcome(row.truth, said)] += 1
        for (group, method), tally in sorted(tallies.items()):
            show(f"{speed_error:+} %, {group}, {method}", tally)
    for rate, pairs in sorted(cpu.items()):
        ours, theirs = 1000 * np.median(pairs, axis=0)
        print(f"  Median CPU time for 3 s at {rate:,.0f} Hz: {ours:.0f} ms; textbook {theirs:.0f} ms")


def rigs():
    """Chooses the threshold of the score on two rigs, and tries it on the third. The rules' shapes stay as shipped."""
    print(f"Leaving a rig out (the shipped threshold is {FAULT_DB:g} dB)")
    rows = pd.concat([single_records(), INDEX[(INDEX.task == "run") & (INDEX.truth == "outer")]])
    rows = rows[rows.truth != "rolling_element"]
    rig_of = rows.set.str.split("_").str[0]

    def tally(chosen, threshold):
        counts = Counter()
        for number, row in chosen.iterrows():
            shifted = {
                name: value + FAULT_DB - threshold
                for name, value in analysed(number)[0].items()
                if name.endswith("_db")
            }
            counts[outcome(row.truth, stage_of(shifted).part)] += 1
        return counts

    thresholds = np.arange(8, 25.1, 0.5)
    for rig in sorted(set(rig_of)):
        tallies = [tally(rows[rig_of != rig], threshold) for threshold in thresholds]
        merits = np.array([each["right"] - each["wrong"] - 2 * each["false alarm"] for each in tallies])
        best = thresholds[merits == merits.max()]
        chosen = float(np.median(best))
        show(f"{rig}: {chosen:g} dB ({best.min():g} to {best.max():g})", tally(rows[rig_of == rig], chosen))
        show(f"{rig}: as shipped", tally(rows[rig_of == rig], FAULT_DB))


def run():
    print("Run to failure, each record against the first. Hours before the end at which each stage is first seen")
    for unit, rows in INDEX[INDEX.task == "run"].sort_values("hours_left", ascending=False).groupby("unit"):
        baseline = analysed(rows.index[0])[0]
        first = {}
        for number, row in rows.iterrows():
            stage = stage_of(analysed(number)[0], baseline)
            first.setdefault(f"stage {stage.number} {stage.part or ''}".strip(), row.hours_left)
            samples, rate, orders = load(row)
            if theirs := textbook(samples, rate, row.rpm, orders):
                first.setdefault(f"textbook {theirs}", row.hours_left)
        print(f"  {unit}: " + ", ".join(f"{name} at {hours:.1f}" for name, hours in first.items()))


def replay():
    """The four bearings of the shaft as four points of one motor, through the server's own workers."""
    print("The same run, replayed into a server. A line for each change")
    rows = INDEX[INDEX.task == "run"]
    clock = Clock()
    start = clock()
    with (
        tempfile.TemporaryDirectory() as folder,
        closing(Backend.open(Settings(data=Path(folder)), clock)) as backend,
        ThreadPoolExecutor(1) as pool,
    ):
        with backend.state.write() as session:
            ensure_first_token(session, TOKEN, clock())
        api = TestClient(create_app(backend), "http://testserver/api/v1", headers={"Authorization": f"Bearer {TOKEN}"})
        add_asset(backend, "IMS")
        workers = [diagnosis_worker(backend), Forecasting(backend, pool)]
        workers += [worker(backend) for worker in (Conditions, Review, Planning)]
        before = None
        for hours_left in sorted(set(rows.hours_left), reverse=True):
            clock.now = start + timedelta(hours=rows.hours_left.max() - hours_left)
            readings = [
                {"asset": "IMS", "point": row.unit, "time": clock().isoformat(), "values": analysed(number)[0]}
                for number, row in rows[rows.hours_left == hours_left].iterrows()
            ]
            api.post("/readings", json={"readings": readings}).raise_for_status()
            settle(*workers)
            said, life = server_says(api)
            if said != before or hours_left < 5:
                print(f"  {hours_left:5.1f} h left: {said}; {life}")
            before = said


def server_says(api):
    findings = [f"stage {each['stage']}, {each['title']}" for each in api.get("/assets/IMS/motor").json()["findings"]]
    orders = [f"{each['title']} ({each['basis']})" for each in api.get("/work-orders").json()["items"]]
    forecasts = {each["parameter"]: each for each in api.get("/assets/IMS/forecasts").json()["items"]}
    forecast = forecasts.get("b1/bearing_rise", {})
    said = f"{api.get('/assets/IMS').json()['state']}; {findings}; work {orders}; forecast {forecast.get('status')}"
    return said, f"days of life {forecast.get('gamma_life')}"


def normal():
    """The leaderboard's protocol: the first 400 rows of each run train, and all other rows are scored together."""
    print("Normal behaviour on SKAB")
    truths = []
    alarms = {"Wearline": [], "mean and 4 standard deviations": [], "always in alarm": []}
    for _, row in INDEX[INDEX.task == "normal"].iterrows():
        frame = pd.read_csv(FOLDER / row.file)
        table = parse_table(frame.to_csv(index=False).encode(), row.file, ReadOptions())
        until = read_moment(row.healthy_until, "healthy_until", ReadOptions())
        targets = row.targets.split(",")
        watched = [watch(table, target, row.inputs.split(","), None, until) for target in targets]
        scored = (frame.time > row.healthy_until).to_numpy()
        healthy = frame.loc[~scored, targets]
        deviations = ((frame[targets] - healthy.mean()) / healthy.std()).abs()
        ours = np.any([np.abs(each.residuals) > each.model.warning for each in watched], axis=0)
        for name, raised in zip(alarms, (ours, deviations.gt(4).any(axis=1).to_numpy(), scored), strict=True):
            alarms[name] += raised[scored].tolist()
        truths += (frame.anomaly[scored] > 0).tolist()
    truth = np.array(truths)
    for name, raised in alarms.items():
        raised = np.array(raised)
        f1 = 2 * np.sum(raised & truth) / (raised.sum() + truth.sum())
        print(
            f"  {name:34}F1 {f1:.3f}, false alarms {raised[~truth].mean():.1%}, missed {1 - raised[truth].mean():.1%}"
        )


for task in (records, rigs, run, replay, normal):
    if task.__name__ in sys.argv[2:] or len(sys.argv) == 2:
        task()
