"""The one error that loading a rules file can raise."""


class ConfigError(Exception):
    """Each line of the message reads `file:line: cause`."""

    @classmethod
    def at(cls, file: object, line: int | None, cause: str) -> "ConfigError":
        return cls(f"{file}:{line}: {cause}" if line else f"{file}: {cause}")
