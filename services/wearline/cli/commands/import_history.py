"""wearline import."""

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from wearline import words
from wearline.cli.options import AsJson, Data, open_backend, reads_tables
from wearline.cli.output import print_json
from wearline.files.options import ReadOptions

app = typer.Typer()


@app.command("import")
@reads_tables
def import_history(
    file: Annotated[Path, typer.Argument(help="time, then a column for each parameter; or time, parameter, value.")],
    asset: Annotated[str | None, typer.Option(metavar="ID", help="Whose readings these are.")] = None,
    data: Data = None,
    as_json: AsJson = False,
    *,
    reading: ReadOptions,
) -> None:
    """Load history from a file."""
    from wearline.files.table import read_table
    from wearline.ingest.importing import import_table

    table = read_table(file, reading)
    imported = import_table(open_backend(data, create=True), table, asset)
    if as_json:
        return print_json(asdict(imported))
    rows, readings = words.count(imported.rows, "row"), words.count(imported.readings, "reading")
    print(f"Stored {readings} from {rows}: {', '.join(imported.parameters)}.")
    for reason, values in imported.reasons.items():
        print(f"Skipped {words.count(values, 'value')}. {reason}")
    return None
