"""The errors that chainsim raises on purpose."""


class InputError(ValueError):
    """A scenario, file or argument is wrong. The message names the place and the mend."""


class RunError(RuntimeError):
    """A run could not go on, for a reason outside the scenario, such as a full disk."""


class SettingError(InputError):
    """A wrong key of a scenario. The place grows as the error passes up through its tables."""

    def __init__(self, place: str, problem: str) -> None:
        super().__init__(place, problem)
        self.place = place
        self.problem = problem

    def __str__(self) -> str:
        return f"{self.place} {self.problem}".strip()

    def within(self, outer: str) -> "SettingError":
        """The same error, as seen from the table that holds this one."""
        return SettingError(".".join(filter(None, (outer, self.place))), self.problem)
