"""Decides which asset each machine of a file is. A near miss gets a question, and is not stored under a guess."""

from collections.abc import Sequence
from dataclasses import dataclass

from wearline.core.errors import InputError
from wearline.core.names import tag_problem
from wearline.core.texts import _
from wearline.imports.choices import Choices
from wearline.imports.plant import Plant
from wearline.imports.schemas import Suggestion
from wearline.imports.sites import is_limited
from wearline.tabular.options import IGNORE
from wearline.tabular.roles import called
from wearline.tabular.spelling import appearance, nearest
from wearline.tabular.table import Table

_MOST_SUGGESTIONS = 100  # Each compares one tag with the whole register.


@dataclass(frozen=True)
class Machine:
    asset: str | None  # None where its rows are left out
    reason: str = ""  # why they are
    suggestion: Suggestion | None = None


def identify(
    written: Sequence[str], plant: Plant, choices: Choices, *, are_serials: bool, are_tags: bool
) -> dict[str, Machine]:
    """`written` holds each distinct name in the file; "" stands for rows with none.

    `are_serials` says that the column is one of serial numbers, and `are_tags` that it is called `asset`.
    """
    named = [name for name in written if name]
    machines = {}
    for count, name in enumerate(named):
        machines[name] = _machine(name, plant, choices, are_serials=are_serials, suggests=count < _MOST_SUGGESTIONS)
    if not choices.asset:
        return machines | {"": Machine(None, _("The row names no machine. If it is the one above, add --fill-down."))}
    wanted = _machine(choices.asset, plant, choices, are_serials=False, suggests=True)
    own = [name for name in named if _is_the_asset(name, machines[name], wanted, choices.asset)]
    # A file of one machine may call it anything, such as by its serial number, but not by another asset's tag.
    if len(named) == 1 and not are_tags and machines[named[0]].asset not in plant.assets:
        own = named if machines[named[0]].suggestion is None else own
    other = Machine(None, _("The row is for another asset."))
    return {name: wanted if name in own else other for name in named} | {"": wanted}


def confirmed_by_serial(table: Table, asset_column: int | None, plant: Plant) -> dict[str, str]:
    """Look-alike tags that need no question, because a row has the asset's serial number beside the tag."""
    serials = [column for column in called(table, "serial") if column != asset_column]
    if asset_column is None or not serials:
        return {}
    confirmed = {}
    for name, serial in dict.fromkeys(zip(table.texts(asset_column), table.texts(serials[0]), strict=True)):
        meant = None if name in plant.assets else plant.by_appearance.get(appearance(name))
        if meant and serial and (plant.assets[meant].plate.serial or "").casefold() == serial.casefold():
            confirmed[name] = meant
    return confirmed


def _is_the_asset(name: str, machine: Machine, wanted: Machine, asset: str) -> bool:
    if name == asset or (machine.asset is not None and machine.asset == wanted.asset):
        return True
    return machine.suggestion is not None and machine.suggestion.held_back and machine.suggestion.meant == asset


def _machine(name: str, plant: Plant, choices: Choices, *, are_serials: bool, suggests: bool) -> Machine:
    tag = choices.machines.get(name, name)
    if name in choices.machines and tag.casefold() == IGNORE:
        return Machine(None, _("You left this machine out."))
    if problem := tag_problem(tag):
        raise InputError(
            _("The tag {tag!r} {problem}. Give it another with --machine.", tag=tag[:100], problem=problem)
        )
    if name in choices.machines or name in plant.assets:
        return _if_allowed(Machine(tag), plant)
    by_serial = plant.by_serial.get(name.casefold())
    if by_serial and are_serials:
        return Machine(by_serial)
    if meant := plant.by_appearance.get(appearance(name)) or by_serial:
        question = _(
            "There is no asset {name!r}{difference}. Is it {meant}?",
            name=name,
            difference=_hidden_difference(name, meant),
            meant=meant,
        )
        suggestion = _suggestion(name, meant, question, held_back=True)
        return Machine(None, _("The row's machine is not in the register, but is very like one that is."), suggestion)
    meant = nearest(name, plant.assets) if suggests else None
    near = (
        _suggestion(
            name, meant, _("There is no asset {name!r}. Is it {meant}?", name=name, meant=meant), held_back=False
        )
        if meant
        else None
    )
    return _if_allowed(Machine(name, "", near), plant)


def _if_allowed(machine: Machine, plant: Plant) -> Machine:
    """To a user who is limited to some sites, a machine of another site looks like one that is not set up."""
    if machine.asset in plant.assets or not is_limited():
        return machine
    held = machine.suggestion and machine.suggestion.model_copy(update={"held_back": True})
    return Machine(None, _("The row's machine is not in the register of your sites."), held)


def _suggestion(name: str, meant: str, question: str, *, held_back: bool) -> Suggestion:
    return Suggestion(
        about="machine", written=name, meant=meant, otherwise=name, question=question, held_back=held_back
    )


def _hidden_difference(name: str, meant: str) -> str:
    """Nobody can see that one М is Cyrillic and the other Latin."""
    for own, other in zip(name, meant, strict=False):
        if own.isalpha() and other.isalpha() and own.isascii() != other.isascii():
            return ", " + (
                _("whose {own} is Latin", own=own) if own.isascii() else _("whose {own} is Cyrillic", own=own)
            )
    return ""
