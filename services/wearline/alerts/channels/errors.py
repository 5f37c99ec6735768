"""Why a message did not arrive."""

from wearline.core.texts import _

TIMEOUT_S = 10
# These answers are about the message itself. Any other is about the login, the address or the service.
_BAD_MESSAGE = (400, 413, 414, 422)


class Undelivered(Exception):
    """Says why, in words that are safe to show and to log."""

    def __init__(self, reason: str, *, refused: bool = False) -> None:
        super().__init__(reason)
        self.refused = refused  # The service works, but it will not take this one message.

    @classmethod
    def of_status(cls, status: int) -> "Undelivered":
        return cls(_("The receiver answered {status}.", status=status), refused=status in _BAD_MESSAGE)
