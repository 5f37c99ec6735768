"""wearline storage and thin."""

from typing import TYPE_CHECKING, Annotated

import typer

from wearline.core import words
from wearline.core.errors import InputError
from wearline.core.flags import AsJson, Data, open_backend
from wearline.core.output import print_json, print_table

if TYPE_CHECKING:
    from wearline.storage.schemas import StoreUse, ThinningPreview

app = typer.Typer()

_NOT_KNOWN = "not known"


@app.command()
def storage(data: Data = None, as_json: AsJson = False) -> None:
    """Show how fast the disk is filling."""
    from wearline.storage.disk import disk_use

    use = disk_use(open_backend(data))
    if as_json:
        return print_json(use)
    print_table(["Store", "Size", "Growth a day", "Free on its disk", "Full in"], map(_row_of, use.stores))
    for line in filter(None, (*(store.note for store in use.stores), use.warning)):
        print(line)
    return None


@app.command()
def thin(
    kind: Annotated[str, typer.Argument(help="Such as motor.")],
    on: Annotated[bool, typer.Option("--on", help="Let the server delete them, now and as more grow old.")] = False,
    off: Annotated[bool, typer.Option("--off", help="Keep every reading from now on.")] = False,
    exact: Annotated[bool, typer.Option("--exact", help="Count in every series. It reads all old readings.")] = False,
    data: Data = None,
    as_json: AsJson = False,
) -> None:
    """Preview the thinning of old readings, or turn it on or off."""
    from wearline.storage import policy
    from wearline.storage.thinning import preview

    if on and off:
        raise InputError("Give either --on or --off.")
    backend = open_backend(data)
    shown = None if off or (on and as_json) else preview(backend, kind, exact=exact)
    with backend.state.write() as session:
        if on:
            policy.turn_on(session, backend.kinds, kind, backend.clock(), "The command line")
        elif off:
            policy.turn_off(session, kind)
        thinning = policy.thinning_of(session, backend.kinds, kind)
    if as_json:
        return print_json(shown or thinning)
    if shown:
        _print_preview(shown)
    if thinning.on:
        print("Thinning is on: the running server deletes such readings for good. Stop it with --off.")
    else:
        print("Thinning is off, so nothing is deleted. Turn it on with --on.")
    return None


def _row_of(store: "StoreUse") -> list[str]:
    from wearline.storage.disk import size_in_words

    def size(amount: float | None, otherwise: str = _NOT_KNOWN) -> str:
        return otherwise if amount is None else size_in_words(amount)

    no_date = {"not_filling": "it is not filling", "not_known_yet": "not known yet"}.get(store.outlook, _NOT_KNOWN)
    return [
        f"{store.store.capitalize()}, in {store.program}",
        size(store.size_bytes),
        size(store.growth_bytes_per_day, _NOT_KNOWN if store.size_bytes is None else "not known yet"),
        size(store.free_bytes),
        no_date if store.days_until_full is None else words.duration(store.days_until_full),
    ]


def _print_preview(shown: "ThinningPreview") -> None:
    rows = [
        [
            each.parameter,
            f"{each.after_days:g} days",
            f"{each.step_minutes} min",
            *(f"{'' if each.exact else 'about '}{count:,}" for count in (each.readings, each.removed)),
        ]
        for each in shown.parameters
    ]
    print_table(["Parameter", "After", "Four readings stay of each", "Old readings", "Would be deleted"], rows)
