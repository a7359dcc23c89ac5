"""The one error that users are meant to read."""


class Refusal(Exception):
    """Input that Kraal will not take. Each problem names the place and the cause in plain words."""

    def __init__(self, *problems: str) -> None:
        super().__init__(*problems)
        self.problems = problems

    def __str__(self) -> str:
        return "\n".join(self.problems)
