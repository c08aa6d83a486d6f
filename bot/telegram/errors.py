"""The errors that reading a telegram can raise."""


class TelegramError(ValueError):
    """The input is not a readable telegram. The message names the cause."""


class TelegramTooLargeError(TelegramError):
    """The input is over the size limit."""
