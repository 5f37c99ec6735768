"""What a password must be, and how it is stored."""

import secrets
import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError

from wearline.core.errors import InputError
from wearline.core.texts import _, plural

SHORTEST = 10
# Argon2id with 19 MiB and two passes, so that a small server can afford it.
_hasher = PasswordHasher(time_cost=2, memory_cost=19 * 1024, parallelism=1)
_at_once = threading.Semaphore(4)  # This bounds the memory that a flood of sign-ins can take.


def hash_password(password: str, email: str) -> str:
    if len(password) < SHORTEST:
        raise InputError(
            plural("The password needs at least {n} characters. A few words are easy to remember.", SHORTEST)
        )
    if len(set(password)) < 5 or password.lower() == email:
        raise InputError(_("This password is too easy to guess. A few words are easy to remember."))
    with _at_once:
        return _hasher.hash(_normalised(password))


def password_matches(password: str, password_hash: str | None) -> bool:
    """It takes as long without a hash, so that the time does not tell who has an account."""
    try:
        with _at_once:
            return _hasher.verify(password_hash or _unknown_hash(), _normalised(password))
    except VerificationError:
        return False


def _normalised(password: str) -> bytes:
    """Keyboards write one accented letter in different ways."""
    return unicodedata.normalize("NFKC", password).encode(errors="replace")


@cache
def _unknown_hash() -> str:
    return _hasher.hash(secrets.token_bytes())
