"""What every page gives to the macro `answer`: an analysis in words, its charts, and its workbook."""

from base64 import b64encode
from typing import Any

from wearline.core.results import Charts
from wearline.core.texts import _
from wearline.reliability.result_rows import Tables
from wearline.reliability.summaries import Summary
from wearline.tabular.writing import XLSX_TYPE, as_workbook_of
from wearline.web.downloads import with_headers


def shown(summary: Summary, charts: Charts, tables: Tables, file_name: str) -> dict[str, Any]:
    return {"summary": summary, "charts": charts, "export": export_of(summary, tables, file_name)}


def export_of(summary: Summary, tables: Tables, file_name: str) -> dict[str, str]:
    """An analysis is not stored, so its workbook travels inside the link. It always holds what the page shows."""
    sheets = {title: with_headers(rows) for title, rows in tables.items() if rows}
    sheets[_("Notes")] = [[_("Notes")], [summary.verdict], *([note] for note in summary.notes)]
    address = f"data:{XLSX_TYPE};base64,{b64encode(as_workbook_of(sheets)).decode()}"
    return {"address": address, "name": f"{file_name}.xlsx"}
