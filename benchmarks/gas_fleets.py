"""How often two real fleets' gas samples alert, beside a plain alarm on IEEE C57.104's 95th percentiles.

    .venv/bin/python benchmarks/gas_fleets.py DATA

DATA is the folder that docs/methods/public-data.md describes.

The US fleet's grades are the verdicts of the utility's own program. No outcome is known for either fleet.
"""

import sys
from pathlib import Path

import numpy as np

from wearline.core.kinds import Kinds
from wearline.tabular.parsing import read_table
from wearline.transformers.gas_file import Options, assess_file, read_samples
from wearline.transformers.standards import gas_tables
from wearline_models.transformer.gas_tables import JUDGED, N2, O2

TABLES = gas_tables(Kinds(Path("none")))


def above_95th_percentile(ppm):
    """What a spreadsheet would do: any gas above the standard's high level for the sample's own O2/N2."""
    sealed = ppm[:, O2] <= TABLES.sealed_o2_n2 * ppm[:, N2]
    high = [[levels[gas].high[0] for gas in JUDGED] for levels in (TABLES.sealed, TABLES.breathing)]
    return (ppm[:, : len(JUDGED)] > np.where(sealed[:, None], *high)).any(axis=1)


def main(data):
    print(f"{'':34}samples  alert  critical  plain alarm")
    for fleet, name in (("US", "us_fleet_tests_as_exported.csv"), ("Peru", "peru_fleet_gas.xlsx")):
        samples = read_samples(read_table(data / "transformer" / name))
        results = assess_file(samples, TABLES, Options())[0]
        grades = np.array(samples.sheet.texts("dga_result"))
        severities = np.array([result.severity or "" for result in results])
        main_tank = np.array([result.compartment == "main" for result in results])
        assessed = np.array([result.status is not None for result in results])
        plain = above_95th_percentile(samples.ppm)
        for place, there in (("main tanks", main_tank), ("tap changers", ~main_tank & assessed)):
            for grade in sorted(set(grades)):
                if (own := there & (grades == grade)).any():
                    shares = (np.isin(severities, ("warning", "critical")), severities == "critical", plain)
                    title = f"{fleet} {place}{f', grade {grade}' if grade else ''}"
                    print(f"{title:34}{own.sum():7}", *(f"{100 * share[own].mean():6.1f} %" for share in shares))


if __name__ == "__main__":
    main(Path(sys.argv[1])) if len(sys.argv) == 2 else sys.exit(__doc__)
