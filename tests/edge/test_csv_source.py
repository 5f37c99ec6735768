from datetime import UTC, datetime

import pytest

from wearline_edge.errors import InputError
from wearline_edge.sources import open_sources


def source(folder, **options):
    return open_sources([{"type": "csv", "path": "log.csv", **options}], folder / "agent.toml")["log.csv"]


def values(poll):
    return [dict(sample.values) for sample in poll.samples]


def test_a_followed_file_gives_each_whole_row_once_even_across_a_restart(tmp_path):
    log = tmp_path / "log.csv"
    log.write_text("time,x\n2026-01-01,1\n2026-01-02,2")
    first = source(tmp_path, asset="M", follow=True).poll(None)
    with log.open("a") as file:
        file.write("5\n")
    second = source(tmp_path, asset="M", follow=True).poll(first.cursor)
    assert (values(first), values(second), second.finished) == ([{"x": 1}], [{"x": 25}], False)


def test_a_rotated_file_is_read_from_its_start(tmp_path):
    log, followed = tmp_path / "log.csv", source(tmp_path, asset="M", follow=True)
    log.write_text("time,x\n2026-01-01,1\n")
    cursor = followed.poll(None).cursor
    log.write_text("time,x\n2026-01-02,2\n2026-01-03,3\n")
    assert values(followed.poll(cursor)) == [{"x": 2}, {"x": 3}]


def test_a_long_table_with_semicolons_and_local_times(tmp_path):
    (tmp_path / "log.csv").write_text("asset;time;parameter;value\nM;01.07.2026 12:00;x;1,5\n")
    poll = source(tmp_path, delimiter=";", time_format="%d.%m.%Y %H:%M", time_zone="Europe/Berlin").poll(None)
    (sample,) = poll.samples
    assert (sample.asset, sample.time, sample.values) == ("M", datetime(2026, 7, 1, 10, tzinfo=UTC), {"x": 1.5})
    assert poll.finished


def test_text_is_passed_on_and_a_row_without_a_time_is_named(tmp_path, caplog):
    (tmp_path / "log.csv").write_text("time,x,y\n2026-01-01,off,\nnoon,1,2\n")
    assert values(source(tmp_path, asset="M").poll(None)) == [{"x": "off"}]
    assert "line 3" in caplog.text


def test_a_missing_column_is_named(tmp_path):
    (tmp_path / "log.csv").write_text("when,x\n2026-01-01,1\n")
    with pytest.raises(InputError, match=r"line 1.*no column 'time'"):
        source(tmp_path, asset="M").poll(None)
