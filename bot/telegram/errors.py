"""What reading a telegram can raise."""


class TelegramError(ValueError):
    """The input is no readable telegram. The message names the cause."""


class TelegramTooLargeError(TelegramError):
    """The input is over the size limit."""
