"""A stock file in the making: its keys, and the reason for each that was chosen."""

from dataclasses import dataclass, field
from typing import Any

ZONES = ("local", "outer")
Path = tuple[str, ...]  # ("ages",), ("cohort", "zero_catch"), ("local", "basis")


@dataclass
class Plan:
    """`keys` as the stock file will hold them, and `reasons` by their paths.

    `spare` keys are written as comments. `remarks` concern no one key, and `consulted` names the
    files that informed a choice without being read by the stock file.
    """

    keys: dict[str, Any] = field(default_factory=dict)
    reasons: dict[Path, str] = field(default_factory=dict)
    spare: dict[Path, tuple[Any, str]] = field(default_factory=dict)
    remarks: list[str] = field(default_factory=list)
    consulted: set[str] = field(default_factory=set)

    @property
    def zones(self) -> dict[str, dict[str, Any]]:
        """The keys of each zone that there is."""
        return {key: self.keys[key] for key in ZONES if key in self.keys}

    def choose(self, path: Path, value: Any, reason: str) -> None:
        """Set a key, and remember why."""
        table = self.keys if len(path) == 1 else self.keys.setdefault(path[0], {})
        table[path[-1]], self.reasons[path] = value, reason
