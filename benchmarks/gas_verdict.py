"""How often each gas method names the recorded fault.

    .venv/bin/python benchmarks/gas_verdict.py DATA

docs/methods/public-data.md describes the folder DATA. Labelled samples that repeat an IEC TC 10 case are left out.
"""

import sys
from pathlib import Path

import numpy as np

from wearline.core.kinds import Kinds
from wearline.tabular.parsing import read_table
from wearline.transformers.gas_file import read_samples
from wearline.transformers.standards import gas_tables
from wearline_models.transformer.gas import assess
from wearline_models.transformer.gas_history import GasHistory
from wearline_models.transformer.zones import METHODS


def cases(path):
    samples = read_samples(read_table(path))
    return samples.ppm, np.array(samples.sheet.texts("fault", "label"))


def share(hits):
    hits = list(hits)
    return f"{sum(hits):4} of {len(hits):4}  {100 * sum(hits) / max(len(hits), 1):3.0f} %"


def main(data):
    known, faults = cases(data / "gas/iec_tc10.csv")
    print("IEC TC 10")
    report(known, faults)
    ppm, labels = cases(data / "transformer/labelled_samples.csv")
    # Copies differ by a rounding or a slip of the pen, so four gases alike make a repeat.
    alike = np.isclose(ppm[:, None, :5], known[None, :, :5], rtol=0.02, atol=0.5).sum(axis=2)
    new = alike.max(axis=1) < 4
    print("\nLabelled samples")
    report(ppm[new], labels[new])


def report(ppm, labels):
    results = assess(GasHistory.of_single_samples(ppm), range(len(ppm)), gas_tables(Kinds(Path("none"))))
    pairs = list(zip(results, labels.tolist(), strict=True))
    faults = [(result, label.split("_")) for result, label in pairs if label != "N"]  # T1_T2 is either
    for method in METHODS:
        print(f"{method:28}", share(result.zones[method] in truth for result, truth in faults))
    print(f"{'combined verdict':28}", share(result.fault in truth for result, truth in faults))
    for confidence in ("high", "medium", "low"):
        own = [(result, truth) for result, truth in faults if result.fault and result.confidence == confidence]
        print(f"{'  with ' + confidence + ' confidence':28}", share(result.fault in truth for result, truth in own))
        print(f"{'    its family':28}", share(is_family(*pair) for pair in own))
    print(f"{'right family':28}", share(is_family(*pair) for pair in faults))
    print(f"{'faults that alert':28}", share(alerts(result) for result, _ in faults))
    print(f"{'normal samples that alert':28}", share(alerts(result) for result, label in pairs if label == "N"))


def is_family(result, truth):
    return result.family == ("T" if truth[0].startswith("T") else "D")


def alerts(result):
    return result.severity in ("warning", "critical")


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
