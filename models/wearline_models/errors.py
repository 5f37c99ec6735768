"""The one error that the models raise on purpose."""


class ModelError(ValueError):
    """The input cannot give an answer. The message says why, in words fit for a user."""
