"""What the upload route and the preview page both take."""

from typing import Annotated

from fastapi import Depends, Form, UploadFile

from wearline.core.texts import _
from wearline.register.importing import Choices, choices_of_columns, parse_register
from wearline.register.listing import Filters
from wearline.tabular.table import Table
from wearline.web.inputs import FormOptions


def _sheet(file: UploadFile, options: FormOptions) -> Table:
    return parse_register(file.file.read(), file.filename or _("The file"), options)


def _choices(
    kind: Annotated[str, Form(description="The kind of new machines whose row names none.")] = "",
    use: Annotated[list[str] | None, Form(description="HEADER=FIELD, for a column that is misread.")] = None,
    skip_bad_rows: Annotated[bool, Form(description="Import the other rows if some have problems.")] = False,
) -> Choices:
    return Choices(kind or None, choices_of_columns(use or []), skip_bad_rows)


UploadedSheet = Annotated[Table, Depends(_sheet)]
SheetChoices = Annotated[Choices, Depends(_choices)]
Chosen = Annotated[Filters, Depends()]
