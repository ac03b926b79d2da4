"""The teacher's key. It holds the answers themselves, so marking needs no random numbers."""

from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from ...core import stored
from ...core.errors import InputError

FILE = "key.json"


@dataclass
class Key:
    """`students` has, for each id, a `name` and a sheet for each week: `code` and `questions`."""

    course: str
    seed: str
    students: dict[str, dict[str, Any]] = field(default_factory=dict)

    def save(self, folder: Path) -> None:
        stored.save(folder / FILE, "homework", asdict(self))

    @classmethod
    def load(cls, folder: Path) -> "Key":
        if not (folder / FILE).is_file():
            raise InputError(
                f"There is no {FILE} in {folder}. Give the folder to which the homework was "
                "written. If the key is lost, make the homework again from the same seed."
            )
        fields = ("course", "seed", "students")
        return cls(**stored.load(folder / FILE, "homework", fields, fields))
