"""How long operations tell whoever is watching what they are doing."""


class Progress:
    """Says nothing. The command line passes a subclass that draws bars or prints lines."""

    def say(self, message: str) -> None:
        """Something that the user should know now, such as a wait for another writer."""

    def begin(self, label: str, total: int) -> None:
        """A stage of `total` units starts, and any earlier one has ended."""

    def advance(self, units: int = 1) -> None:
        """Part of the present stage is done."""
