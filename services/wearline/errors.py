"""Errors whose message is meant for the user. The command line and the API show them without a traceback."""

from wearline_edge.errors import InputError

__all__ = ["InputError", "NotFound", "Unavailable"]


class NotFound(InputError):
    """No such asset, or other named thing."""


class Unavailable(Exception):
    """A part that Wearline depends on does not answer. Trying again later may work."""
