"""What the routes and the pages of systems and extension cases both take."""

from typing import Annotated

from fastapi import Depends, Header, Path, Query, UploadFile

from wearline.core.backend import Backend
from wearline.core.names import Name
from wearline.core.texts import _
from wearline.reliability.assembly import assemble
from wearline.reliability.options import SystemOptions
from wearline.reliability.system_file import LONGEST_TEXT, SystemModel, read_system
from wearline.reliability.systems import SystemAnalysis, analyse_system

SavedName = Annotated[Name, Path()]
OnlyNew = Annotated[str | None, Header(alias="If-None-Match", description="`*` refuses to replace.")]
Asked = Annotated[SystemOptions, Query()]


def _uploaded(file: UploadFile) -> SystemModel:
    return read_system(file.file.read(LONGEST_TEXT + 1), file.filename or _("The file"))


UploadedSystem = Annotated[SystemModel, Depends(_uploaded)]


def analysed(backend: Backend, model: SystemModel, options: SystemOptions) -> SystemAnalysis:
    return analyse_system(assemble(model, backend), options)
