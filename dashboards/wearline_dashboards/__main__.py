"""python -m wearline_dashboards FOLDER writes Grafana's JSON."""

import argparse
from pathlib import Path

from wearline_dashboards.build import files

parser = argparse.ArgumentParser("python -m wearline_dashboards", description="Write Grafana's JSON.")
parser.add_argument("folder", type=Path, help="dashboards/grafana in a checkout")
folder = parser.parse_args().folder
for name, content in files().items():
    (folder / name).parent.mkdir(parents=True, exist_ok=True)
    (folder / name).write_text(content, encoding="utf-8")
