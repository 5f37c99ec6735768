"""Runs a notebook's cells as a kernel would, and compares what they show with the outputs that it holds.

    python scripts/run_notebook.py examples/wearline.ipynb [--refresh]

`--refresh` writes the new outputs into the notebook. A figure is compared by its headings. A cell with the tag
`varies` shows a live plant, so only the words of its first line are compared.
"""

import argparse
import ast
import contextlib
import io
import json
import sys
from pathlib import Path
from typing import Any

Output = dict[str, Any]  # as the notebook's format has it


def run_cell(source: str, names: dict[str, Any]) -> list[Output]:
    """Its outputs: what it prints, warnings included, and the value of its last line."""
    statements = ast.parse(source)
    last = statements.body[-1] if isinstance(statements.body[-1], ast.Expr) else None
    if last:
        statements.body.pop()
    printed = io.StringIO()
    with contextlib.redirect_stdout(printed), contextlib.redirect_stderr(printed):
        exec(compile(statements, "<cell>", "exec"), names)
        value = eval(compile(ast.Expression(last.value), "<cell>", "eval"), names) if last else None
    outputs: list[Output] = []
    if printed.getvalue():
        outputs.append({"output_type": "stream", "name": "stdout", "text": printed.getvalue()})
    if value is not None:
        outputs.append({"output_type": "display_data", "metadata": {}, "data": shown(value)})
    return outputs


def shown(value: Any) -> dict[str, Any]:
    if hasattr(value, "to_plotly_json"):
        headings = [note.text[3:-4] for note in value.layout.annotations if note.yref == "paper"]
        return {"text/plain": "\n".join(headings), "application/vnd.plotly.v1+json": json.loads(value.to_json())}
    if hasattr(value, "to_html"):
        return {"text/plain": value.to_string(), "text/html": value.to_html(border=0)}
    return {"text/plain": repr(value)}


def compared(outputs: list[Output], varies: bool) -> list[str]:
    texts = ["".join(output["data"]["text/plain"] if "data" in output else output["text"]) for output in outputs]
    return [" ".join(text.partition("\n")[0].split()) for text in texts] if varies else texts


def run_notebook(notebook: dict[str, Any], before_last_cell: str = "") -> list[str]:
    """Puts the new outputs into `notebook`, and returns how they differ from the old ones."""
    cells = [cell for cell in notebook["cells"] if cell["cell_type"] == "code"]
    names = {"__name__": "__main__"}
    differences = []
    for number, cell in enumerate(cells, 1):
        if cell is cells[-1] and before_last_cell:
            run_cell(before_last_cell, names)
        outputs = run_cell("".join(cell["source"]), names)
        varies = "varies" in cell["metadata"].get("tags", [])
        if compared(outputs, varies) != compared(cell["outputs"], varies):
            old, new = ("\n".join(compared(own, varies=False)) for own in (cell["outputs"], outputs))
            differences.append(f"Cell {number} holds:\n{old}\nbut now shows:\n{new}")
        cell.update(outputs=outputs, execution_count=number)
    return differences


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("notebook", type=Path)
    parser.add_argument("--refresh", action="store_true")
    parser.add_argument("--before-last-cell", default="", help="More code to run, while the notebook's demo is up.")
    given = parser.parse_args()
    content = json.loads(given.notebook.read_text("utf-8"))
    found = run_notebook(content, given.before_last_cell)
    if given.refresh:
        cells = ",\n".join(json.dumps(cell, ensure_ascii=False) for cell in content.pop("cells"))  # one to a line
        given.notebook.write_text(f'{{"cells": [\n{cells}\n],\n{json.dumps(content)[1:]}\n', "utf-8")
    elif found:
        sys.exit("\n\n".join([*found, "If the new outputs are right, run this with --refresh."]))
