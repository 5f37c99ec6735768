import io
from datetime import UTC, datetime, timedelta

import pytest
from openpyxl import load_workbook
from pypdf import PdfReader

from support.people import colleague
from support.plant import add_asset, add_readings, refit, settle
from wearline.alerts.worker import Levels
from wearline.mail.worker import Mailer
from wearline.planning.live import replan
from wearline.reports.schedules import next_due
from wearline.reports.worker import Reporting

NAME = "Насос <b>живлення</b> & Co"


def text_of(pdf):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(io.BytesIO(pdf)).pages).split())


def between(text, start, end):
    return text.partition(start)[2].partition(end)[0]


def read(backend, tag, values):
    add_readings(backend, tag, "vibration_mm_s", values, timedelta(hours=1))
    settle(Levels(backend))
    refit(backend)


@pytest.fixture(autouse=True)
def plant(backend):
    add_asset(backend, "ТП-1/М2", name=NAME, site="Північ", nameplate={"maker": "Електромаш", "bearing_de": 6316})
    add_asset(backend, "M-quiet", site="Північ")
    add_asset(backend, "M-south", site="South")
    for tag in ("ТП-1/М2", "M-south"):
        read(backend, tag, [2.0, 2.1, 2.05])


def test_a_monthly_report_goes_out_once_and_tells_what_has_changed_since_the_last(client, backend, clock, mailbox):
    schedule = {"site": "Північ", "recipients": "boss@example.com, deputy@example.com", "time_zone": "Europe/Kyiv"}
    assert "No mail server" in client.post("/api/v1/report-schedules", json=schedule).text
    client.put("/api/v1/mail-server", json=mailbox.settings)
    client.post("/api/v1/report-schedules", json=schedule).raise_for_status()

    def go_to(moment, values):
        worker = Reporting(backend)
        clock.now = moment
        read(backend, "ТП-1/М2", values)
        replan(backend)
        settle(worker, Mailer(backend))

    go_to(datetime(2026, 4, 1, 2, 59, tzinfo=UTC), [2.1, 2.0])
    assert not mailbox.mails
    go_to(datetime(2026, 4, 1, 3, 1, tzinfo=UTC), [2.05])
    go_to(datetime(2026, 5, 1, 3, 1, tzinfo=UTC), [9.4, 9.5, 9.6])
    go_to(datetime(2026, 5, 1, 9, tzinfo=UTC), [9.5])
    assert len(mailbox.mails) == 4
    april, may = (text_of(next(mail.iter_attachments()).get_content()) for mail in mailbox.to("boss@example.com"))
    assert "No machine is at its limit" in april
    assert "06:01 EEST" in may
    assert "ТП-1/М2" in between(may, "Needs a decision", "What has changed")
    assert "Good ■ At its limit" in between(may, "since 1 Apr 2026", "Work done")
    assert "Critical: Vibration velocity has passed its limit" in between(may, "since 1 Apr 2026", "Work done")
    assert "bearings" in between(may, "Work due", "Could not be assessed")
    assert "M-quiet" in between(may, "Could not be assessed", "To watch")
    assert "M-south" not in april + may


def test_a_machines_report_is_mailed_until_it_leaves_its_makers_site(client, backend, mailbox):
    client.put("/api/v1/mail-server", json=mailbox.settings)
    olena = colleague(client, "Olena", "engineer", ["Північ"])
    wanted = {"asset": "ТП-1/М2", "recipients": "boss@example.com"}
    assert olena.post("/api/v1/report-schedules", json=wanted | {"asset": "M-south"}).status_code == 404
    number = olena.post("/api/v1/report-schedules", json=wanted).json()["id"]
    olena.post(f"/api/v1/report-schedules/{number}/send").raise_for_status()
    client.patch("/api/v1/assets/ТП-1%2FМ2", json={"site": "South"}).raise_for_status()
    olena.post(f"/api/v1/report-schedules/{number}/send").raise_for_status()
    settle(Mailer(backend))
    report, last = mailbox.to("boss@example.com")
    assert "Електромаш" in text_of(next(report.iter_attachments()).get_content())
    assert last["Subject"] == "The reports on ТП-1/М2 have ended"
    assert not list(last.iter_attachments())
    assert client.get("/api/v1/report-schedules").json()["total"] == 0


def test_a_machines_report_has_its_verdict_nameplate_evidence_and_history_with_text_as_text(client, backend, clock):
    clock.advance(days=1)
    read(backend, "ТП-1/М2", [9.4, 9.5, 9.6])
    answer = client.get("/api/v1/assets/ТП-1%2FМ2/report.pdf")
    text = text_of(answer.content)
    for wanted in (NAME, "At its limit", "9.6 mm/s", "Електромаш", "6316", "Limit 7.1", "Critical alert"):
        assert wanted in text
    assert "sure to last" not in text
    assert answer.headers["content-disposition"].isascii()
    assert "There are no readings yet" in text_of(client.get("/api/v1/assets/M-quiet/report.pdf").content)


@pytest.mark.parametrize(
    ("every", "now", "due"),
    [
        ("week", "2026-03-23T04:00", "2026-03-30T03:00"),  # Summer time begins in between.
        ("week", "2026-03-23T03:59", "2026-03-23T04:00"),
        ("month", "2026-12-01T04:00", "2027-01-01T04:00"),
    ],
)
def test_a_report_is_due_at_six_on_the_recipients_clock(every, now, due):
    assert next_due(every, "Europe/Kyiv", datetime.fromisoformat(f"{now}Z")) == datetime.fromisoformat(f"{due}Z")


def test_a_list_exports_whole_with_readable_headers_local_times_and_no_formulas(client, backend):
    add_asset(backend, "M-quiet", name="=HYPERLINK(1)", site="Північ")
    olena = colleague(client, "Olena", "viewer", ["Північ"], "Europe/Kyiv")
    sheet = load_workbook(io.BytesIO(olena.get("/api/v1/assets?format=xlsx&limit=1").content)).active
    headers, *rows = sheet.rows
    machines = {
        row["Machine"].value: row
        for cells in rows
        for row in [dict(zip([h.value for h in headers], cells, strict=True))]
    }
    assert machines.keys() == {"ТП-1/М2", "M-quiet"}
    assert (machines["M-quiet"]["Name"].value, machines["M-quiet"]["Name"].data_type) == ("=HYPERLINK(1)", "s")
    assert f"{machines['ТП-1/М2']['Newest reading (Europe/Kyiv)'].value:%H:%M}" == "10:00"
