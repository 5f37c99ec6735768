"""One table, as people save it: the same result, or a message with the line and the flag."""

import io
import zipfile
from contextlib import suppress
from datetime import UTC, datetime

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from wearline.core.errors import InputError
from wearline.core.times import from_micros
from wearline.forecasts.history_file import read_histories
from wearline.tabular.options import ReadOptions
from wearline.tabular.parsing import parse_table, read_table

CLEAN = "time,value,note\n2024-01-31 08:00,1234.5,Größe\n2024-02-01 20:30,-0.25,\n"
TIMES = [datetime(2024, 1, 31, 8, tzinfo=UTC), datetime(2024, 2, 1, 20, 30, tzinfo=UTC)]
SEMICOLONS = CLEAN.replace(",", ";")


def table(content, **options):
    return parse_table(content if isinstance(content, bytes) else content.encode(), "f.csv", ReadOptions(**options))


def times(content, **options):
    read = table(content, **options)
    return [from_micros(time) for time in read.moments(read.need_time())]


def dated(first, second):
    return CLEAN.replace("2024-01-31 08:00", first).replace("2024-02-01 20:30", second)


def workbook(**sheets):
    book, content = Workbook(), io.BytesIO()
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    book.save(content)
    return content.getvalue()


SHEET = [["Survey"], [], ["Time", "Value"], *zip([t.replace(tzinfo=None) for t in TIMES], [1234.5, -0.25], strict=True)]
SAME = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": CLEAN.replace(",", "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-le"),
    "cp1252": CLEAN.encode("cp1252"),
    "old line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": SEMICOLONS.replace(".", ","),
    "thousands": SEMICOLONS.replace("1234.5", "1.234,5").replace("0.25", "0,25"),
    "spaced thousands": SEMICOLONS.replace("1234.5", "1\u00a0234,5").replace("-0.25", "−0,25"),
    "sep line": "sep=;\n" + SEMICOLONS,
    "title": "Motor survey, hall 2\n\nExported,2024-03-01\n\n" + CLEAN,
    "group names": ",Measured,Measured\n" + CLEAN,
    "units and case": CLEAN.replace("time,value", "TIME (UTC), Value [mm] "),
    "units row": CLEAN.replace("note\n", "note\n,mm,\n"),
    "empty rows and a total": CLEAN.replace("Größe\n", "Größe\n\n,,\n") + "Total,1234.25,\n",
    "day first": dated("31/01/2024 08:00", "1/2/2024 20:30"),
    "month first": dated("1/31/24 8:00 AM", "2/1/24 8:30 PM"),
    "month names": dated("31 Jan 2024 08:00", '"February 1, 2024 20:30"'),
    "excel days": dated("45322.3333333", "45323.8541667"),
    "epochs": dated("1706688000", "1706819400000"),
    "offsets": dated("2024/01/31 09:00 +01:00", "2024-02-01T20:30:00Z"),
    "date and time apart": "Date,Time,value\n31.01.2024,08:00,1234.5\n01.02.2024,20:30,-0.25\n",
    "xlsx": workbook(Data=SHEET, Notes=[["Made by the logger"]]),
}


@pytest.mark.parametrize("name", SAME)
def test_the_same_result(name):
    read = table(SAME[name])
    assert (times(SAME[name]), read.numbers(read.need("value")).tolist()) == (TIMES, [1234.5, -0.25])


@pytest.mark.parametrize(("word", "encoding"), [("Подшипник", "cp1251"), ("Größe à 20 °C", "cp1252")])
def test_code_pages_are_told_apart(word, encoding):
    assert table(CLEAN.replace("Größe", word).encode(encoding)).texts(2)[0] == word


@pytest.mark.parametrize(
    ("content", "message", "settled_by"),
    [
        (dated("01/02/2024", "02/03/2024"), "line 2.*--date-order", {"date_order": "day-first"}),
        ("time;value\n2024-01-01;1,234\n", "line 2.*--decimal", {"decimal": "comma"}),
        ("time,value,unit\n2024-01-01,1,Т-1\n".encode("cp1251"), "line 2.*--encoding", {"encoding": "cp1251"}),
        (workbook(A=SHEET, B=SHEET), "A, B.*--sheet", {"sheet": "B"}),
        ("by,me\nwhen,value\n2024-01-01,1\n", "no column 'time'.*--header-line", {"header_line": "2"}),
    ],
)
def test_what_could_be_read_two_ways_is_asked(content, message, settled_by):
    with pytest.raises(InputError, match=message):
        times(content)
    assert times(content, **settled_by)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("time,value\n2024-01-01,1\n2024-01-02,1,5\n", "line 3: there are more cells"),
        ("time,value\n\n2024-01-01,about 5\n", "line 3: 'about 5'"),
        ("time,value\n2024-02-30,1\n", "line 2: '2024-02-30' is not a date"),
        (dated("31/01/2024", "01/31/2024"), "line 3.*month-first"),
        ("time,value (kg)\n2024-01-01,1\n", "'kg'.* mm"),
        (b"PK\x03\x04 damaged", "xlsx"),
        ("", "no rows"),
    ],
)
def test_what_is_wrong_is_named(content, message):
    with pytest.raises(InputError, match=message):
        times(content)
        table(content).numbers(1, "mm")


@pytest.mark.parametrize(("written", "wanted", "value"), [("in", "mm", 1270), ("°F", "°C", 10), ("µL/L", "ppm", 50)])
def test_units_are_converted(written, wanted, value):
    assert table(f"time,x ({written})\n1,50\n").numbers(1, wanted) == pytest.approx([value])


@pytest.mark.parametrize("newest_first", [False, True])
def test_the_hour_that_occurs_twice_is_told_by_the_order_of_the_rows(newest_first):
    step = -1 if newest_first else 1
    rows = [f"2024-10-27 {clock},1" for clock in ("01:30", "02:00", "02:30", "02:00", "02:30", "03:00")][::step]
    found = times("\n".join(["time,value", *rows]), time_zone="Europe/Berlin")[::step]
    assert [f"{time:%H:%M}" for time in found] == ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"]


def test_a_lone_time_in_a_clock_change_is_not_guessed():
    with pytest.raises(InputError, match="--repeated-hour"):
        times("time,value\n2024-10-27 02:30,1", time_zone="Europe/Berlin")
    assert times("time,value\n2024-10-27 02:30,1", time_zone="Europe/Berlin", repeated_hour="second")[0].hour == 1
    with pytest.raises(InputError, match="does not exist"):
        times("time,value\n2024-03-31 02:30,1", time_zone="Europe/Berlin")


def test_a_large_file_reads_as_a_small_one_does(tmp_path):
    content = "unit,time,value\n" + "".join(f"{i % 7:03},{i},{'' if i % 9 else i / 8}\n" for i in range(200_000))
    (tmp_path / "f.csv").write_text(content)
    large, small = read_table(tmp_path / "f.csv"), table(content)
    assert (large.texts(0), list(large.lines), large.is_numeric(1)) == (small.texts(0), small.lines, True)
    np.testing.assert_array_equal(large.numbers(2), small.numbers(2))


@given(st.text('time,value;\t\n\r"0123456789./-: e\x00é').map(str.encode) | st.binary())
def test_no_content_gives_anything_but_a_table_or_a_message(content):
    try:
        read = table(b"time,value\n" + content)
        assert len(read.moments(0)) == len(read.numbers(len(read.headers) - 1)) == len(read.rows)
    except InputError as error:
        assert "f.csv" in str(error)


def test_a_row_of_dashes_for_no_units_is_not_a_record():
    assert table(CLEAN.replace("note\n", "note\n,-,-\n")).rows == table(CLEAN).rows


def test_names_that_look_alike_are_alike():
    written = [["unit", "value"], ["Pumpe Süd", 1], ["Pumpe\xa0Su\u0308d", 2]]
    as_text = "\n".join(f"{unit},{value}" for unit, value in written)
    assert table(as_text).texts(0) == table(workbook(data=written)).texts(0) == ["Pumpe Süd"] * 2


def test_one_stray_byte_does_not_garble_the_rest():
    with pytest.raises(InputError, match="line 4: this is not utf-8"):
        table(CLEAN.encode() + b"2024-02-02 08:00,1,caf\xe9\n")


@pytest.mark.parametrize(
    "cell",
    [
        "3 березня 2025 р. 08:30",
        "3 de marzo de 2025 8:30 a. m.",
        "3. März 2025 08:30 Uhr",
        "Mon, 03 Mar 2025 08:30:00 GMT",
        "03-Mar-25 08:30:00.000",
        "March 3rd, 2025 8:30 AM",
        "2025-03-03 09:30:00 CET",
        "2025-03-03 03:30 UTC-5",
        "20250303_0830",
        "202503030830",
    ],
)
def test_a_date_is_found_and_read_under_any_header(cell):
    assert times(f"x;when\n1;{cell}\n") == [datetime(2025, 3, 3, 8, 30, tzinfo=UTC)]


@pytest.mark.parametrize("cell", ["250303083000", "2.02503E+11", "3 ju 2025", "2025-03-03 08:30 IST"])
def test_what_only_looks_like_a_time_is_refused(cell):
    with pytest.raises(InputError, match=r"line 2.*is not a date"):
        times(f"timestamp;x\n{cell};1\n")


@pytest.mark.parametrize(
    ("header", "zone", "hour"),
    [
        ("Time (UTC+02:00)", None, 6),
        ("Date Time, GMT-05:00", None, 13),
        ("Zeit [Europe/Berlin]", None, 6),
        ("Time (UTC)", "Europe/Kyiv", 8),
        ("Time (UTC+02:00)", "Europe/Kyiv", 5),  # Kyiv is called that all year, and has summer time.
        ("Time (CET)", "Europe/Berlin", 6),
    ],
)
def test_a_zone_in_the_header(header, zone, hour):
    assert times(f"{header};x\n2025-07-01 08:30;1\n", time_zone=zone)[0].hour == hour


def test_an_abbreviation_in_the_header_is_asked_about():
    with pytest.raises(InputError, match="--time-zone"):
        times("Time (CET),x\n2025-07-01 08:30,1\n")


def test_the_samples_date_comes_before_other_dates():
    read = table("Date tested,Date,Sample date,Next due,x\n2025-03-09,2025-03-10,2025-03-03,2026-03-03,1\n")
    assert read.time_column() == 2
    assert table("Tag,Commissioned\nM-1,1988-05-01\n").time_column() is None


def test_a_named_column_comes_before_one_that_has_that_header():
    read = table("time,b,c,d\n1,2025-03-03,50,7\n", column=("b=time", "C=top_oil_c (°F)", "#4=ignore"))
    assert (read.need_time(), read.numbers(read.need("top_oil_c"), "°C")[0], len(read.headers)) == (
        1,
        pytest.approx(10),
        3,
    )


def test_a_long_table_turns_wide_without_its_bad_rows():
    rows = [
        "T-1,2025-03-03,H2,11,Good",
        "T-1,2025-03-03,X4,8,Good",
        "T-1,2025-03-04,H2,9999,Bad",
        "T-2,2025-03-03,H2,5,Good",
    ]
    read = table("\n".join(["Unit,Date,Gas,Value,Quality", *rows]), column=("X4=ch4",)).wide()
    assert read.headers == ["Unit", "Date", "H2", "ch4"]
    assert read.rows == [["T-1", "2025-03-03", "11", "8"], ["T-2", "2025-03-03", "5", ""]]


def test_a_title_with_dates_is_not_a_row_of_samples():
    content = "Period,2025-03-01,2025-03-31\n\nunit,hours,value\nA,100,1\nB,200,2\n"
    assert table(content).headers == ["unit", "hours", "value"]


def test_a_message_about_samples_in_columns_names_the_column():
    read = table("Date,2025-03-03,2025-03-14\nH2,1,much\nCH4,2,3\n")
    with pytest.raises(InputError, match="column 3: 'much'"):
        read.numbers(read.need("H2"))


ODS = """<d xmlns:t="urn:oasis:names:tc:opendocument:xmlns:table:1.0"
xmlns:o="urn:oasis:names:tc:opendocument:xmlns:office:1.0" xmlns:x="urn:oasis:names:tc:opendocument:xmlns:text:1.0">
<t:table t:name="A"><t:table-row><t:table-cell><x:p>unit</x:p></t:table-cell>
<t:table-cell><x:p>load</x:p></t:table-cell>
<t:table-cell t:number-columns-repeated="16382"/></t:table-row>
<t:table-row><t:table-cell t:number-rows-spanned="2"><x:p>T-1</x:p></t:table-cell>
<t:table-cell o:value-type="percentage" o:value="0.85"><x:p>85%</x:p></t:table-cell></t:table-row>
<t:table-row><t:covered-table-cell/><t:table-cell o:value-type="percentage" o:value="0.07"/></t:table-row>
<t:table-row t:number-rows-repeated="1048573"><t:table-cell/></t:table-row></t:table></d>"""
EXCEL_XML = """<?xml version="1.0"?><Workbook xmlns="urn:schemas-microsoft-com:office:spreadsheet"
xmlns:ss="urn:schemas-microsoft-com:office:spreadsheet"><Styles><Style ss:ID="p"><NumberFormat ss:Format="Percent"/>
</Style></Styles><Worksheet ss:Name="A"><Table><Row><Cell><Data>unit</Data></Cell><Cell><Data>load</Data></Cell></Row>
<Row><Cell ss:MergeDown="1"><Data>T-1</Data></Cell><Cell ss:StyleID="p"><Data ss:Type="Number">0.85</Data></Cell></Row>
<Row><Cell ss:Index="2" ss:StyleID="p"><Data ss:Type="Number">0.07</Data></Cell></Row></Table></Worksheet></Workbook>"""


def ods():
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        archive.writestr("content.xml", ODS)
    return content.getvalue()


@pytest.mark.parametrize("content", [ods(), EXCEL_XML], ids=["ods", "Excel XML"])
def test_percent_cells_and_merged_cells(content):
    read = table(content)
    assert (read.rows, read.units[1]) == ([["T-1", "85"], ["T-1", "7"]], "%")


@pytest.mark.parametrize("content", [b"\xd0\xcf\x11\xe0" + bytes(600), ods()[:-30], EXCEL_XML[:-30]])
def test_a_damaged_workbook_gets_a_message(content):
    with pytest.raises(InputError, match="cannot be read as"):
        table(content)


AWKWARD = [
    "",
    "",
    "time",
    "Asset",
    "tag",
    "value",
    "unit",
    "quality",
    "2025-03-03",
    "08:30",
    "1",
    "5 mm",
    "mm",
    "Max",
    "M-1",
]


@given(st.lists(st.lists(st.sampled_from(AWKWARD), min_size=1, max_size=5), min_size=2, max_size=6))
@settings(max_examples=300)
def test_no_arrangement_of_cells_gives_anything_but_a_table_or_a_message(rows):
    with suppress(InputError):
        read = table("\n".join(map(";".join, rows))).wide()
        assert all(len(row) == len(read.headers) == len(read.units) for row in read.rows)
        read.asset_column()
        read.unusable_rows()
        assert len(read.moments(read.need_time())) == len(read.lines)


def test_a_forecasts_history_keeps_machines_and_parameters_apart_and_drops_bad_values():
    rows = ["M-7,03.03.2025,brush,31,192", "M-7,13.03.2025,brush,0,0", "M-7,23.03.2025,brush,30,192"]
    rows += ["M-8,03.03.2025,brush,14,192", "M-8,13.03.2025,brush,-9999,192", "M-8,03.03.2025,load,80,192"]
    histories = read_histories(table("\n".join(["Maschine,Datum,Tag,Wert,Quality", *rows])), "brush")
    assert [(one.unit, one.values.tolist()) for one in histories] == [("M-7", [31, 30]), ("M-8", [14])]
