"""The one error that loading a rules file can raise."""

from bot.support.decoding import UTF_8, with_encoding
from bot.support.reasons import Reason, worded


class ConfigError(Exception):
    """A mistake in the configuration. Each line of the message reads `file:line: cause`."""

    @classmethod
    def at(cls, file: object, line: int | None, cause: str) -> "ConfigError":
        if line:
            return cls(f"{file}:{line}: {cause}")
        return cls(f"{file}: {cause}")

    def with_encoding(self, file: object, encoding: str) -> "ConfigError":
        """Add a line that names the encoding assumed for the file, unless that is UTF-8."""
        if encoding == UTF_8:
            return self
        note = worded(Reason("text.assumed_encoding", encoding=encoding))
        return ConfigError(f"{self}\n{file}: {note}")


def worded_with_encoding(problem: str, encoding: str) -> str:
    """Return the problem's text with a translated note of the file's encoding, unless UTF-8."""
    if encoding == UTF_8:
        return problem
    return worded(with_encoding(problem, encoding))
