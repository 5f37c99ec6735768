"""Looks at a whole site: its queues, its pages and all that it has stored."""

import re
from html import unescape

from sqlalchemy import func, select

from support import wait_until
from wearline.core.tables import Base, ChangeRow
from wearline.readings.tables import SeriesRow


def wait_for_workers(backend):
    """Until nothing waits for any service but Grafana's, which rests between its rounds."""

    def idle():
        with backend.state.read() as session:
            return not session.scalar(select(func.count()).where(ChangeRow.service != "grafana"))

    wait_until(idle, "the workers to catch up", 240)


def all_readings(backend):
    with backend.state.read() as session:
        series = session.execute(select(SeriesRow.asset_id, SeriesRow.parameter)).all()
    return {tuple(key): [column.tolist() for column in backend.readings.read(*key)] for key in series}


def all_rows(backend, but=()):
    with backend.state.snapshot() as session:
        return {
            name: sorted(map(repr, session.execute(select(table))))
            for name, table in Base.metadata.tables.items()
            if name not in but
        }


def crawl(get):
    """Follows the console's links from its first page, and returns each page's status. Long lists are sampled."""
    waiting, statuses, shapes = ["/"], {}, []
    while waiting:
        path = waiting.pop()
        shape = re.sub(r"=[^&]*|(?<=/)\d+\b", "", path)
        shape = re.sub(r"/assets/(.)[^/]*(?=[/?])", r"/assets/\1", shape)  # Every asset's own page is opened.
        if path in statuses or shapes.count(shape) >= 2:
            continue
        shapes.append(shape)
        answer = get(path)
        statuses[path] = answer.status_code
        waiting += [unescape(link) for link in re.findall(r'href="(/(?!static|signin|manual)[^"#]*)', answer.text)]
    return statuses
