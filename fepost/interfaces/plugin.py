"""What all kinds of plugin share."""

from typing import Any, ClassVar

from fepost.common import schema


class Plugin:
    """The first line of a plugin's docstring is its summary in `fepost plugins`."""

    name: ClassVar[str] = ""
    """Set from the entry point. A plugin in a local file states it."""
    citation: ClassVar[str] = ""
    replaces_builtin: ClassVar[bool] = False
    """A plugin takes a built-in's name only if it says so."""
    Options: ClassVar[type[schema.Options]] = schema.Options

    def __init__(self, /, **options: Any) -> None:
        vars(self)["name"] = self.name  # a worker's copy of the class has none, as no entry point loaded it
        self.options: Any = schema.parse(self.Options, options, f"options of {self.name or type(self).__name__}")
