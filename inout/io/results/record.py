"""The record of what inout wrote in a folder, and which of those files a new run may replace."""

import hashlib
import json
import re
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from inout.errors import InputError

RECORD = ".inout-files"
Kind = Literal["results", "stock"]
# Version 0.1 recorded bare names, of results and of stock data alike. These are its results.
UNCHECKED_RESULT = re.compile(
    r"(report|comparison)\.html|results\.nc|(summary|settings)\.json|(estimates|scores)\.csv"
    r"|figures/.+\.png|tables/.+\.csv"
)


def checksum(path: Path) -> str:
    """A file's SHA-256."""
    with path.open("rb") as stream:
        return hashlib.file_digest(stream, "sha256").hexdigest()


@dataclass
class Record:
    """The files of `folder` that inout wrote, by kind, each with its checksum or else None."""

    folder: Path
    files: dict[Kind, dict[str, str | None]] = field(default_factory=dict)

    @classmethod
    def of(cls, folder: Path, inputs: Collection[Path] = ()) -> "Record":
        """Read a folder's record, without `inputs` and files that have gone."""
        path = folder / RECORD
        listed = _parsed(path.read_text("utf-8", "replace") if path.is_file() else "")

        def is_there(name: str) -> bool:
            found = (folder / name).resolve()
            return folder.resolve() in found.parents and found.is_file() and found not in inputs

        return cls(
            folder,
            {
                kind: {name: sha256 for name, sha256 in files.items() if is_there(name)}
                for kind, files in listed.items()
            },
        )

    def is_edited(self, kind: Kind, name: str) -> bool:
        """Whether a recorded file is known to have changed since it was written."""
        return self.files[kind][name] not in (None, checksum(self.folder / name))

    def require_room(self, kind: Kind, names: Iterable[str], inputs: Collection[Path]) -> None:
        """Refuse to write `names` if that would lose anything.

        New results take the place of all the earlier ones, so none of those may be edited.
        """
        outgoing = self.files["results"] if kind == "results" else ()
        problems = [self._obstacle(kind, name, inputs) for name in [*outgoing, *names]]
        if problems := [problem for problem in dict.fromkeys(problems) if problem]:
            raise InputError(*(f"{p} Move it, or choose another output folder." for p in problems))

    def _obstacle(self, kind: Kind, name: str, inputs: Collection[Path]) -> str | None:
        path = self.folder / name
        for parent in Path(name).parents[:-1]:
            if (self.folder / parent).exists() and not (self.folder / parent).is_dir():
                return f"{self.folder / parent} is a file, and a folder of that name is needed."
        if not path.exists():
            return None
        if path.resolve() in inputs:
            return f"{path} is an input and would be overwritten."
        if name not in self.files["results"] | self.files["stock"]:
            return f"{path} is not from an earlier run and would be overwritten."
        if name not in self.files[kind]:
            return f"{path} is {'stock data' if kind == 'results' else 'a result'}, and in the way."
        if kind == "stock" and self.files[kind][name] is None:
            return f"{path} is stock data that may have been edited, and would be overwritten."
        if self.is_edited(kind, name):
            return f"{path} has been changed since inout wrote it, and would be lost."
        return None

    def text(self) -> str:
        """The record as it is saved."""
        return json.dumps(self.files, indent=1, ensure_ascii=False) + "\n"


def _parsed(text: str) -> dict[Kind, dict[str, str | None]]:
    try:
        saved = json.loads(text)
        return {"results": dict(saved["results"]), "stock": dict(saved["stock"])}
    except (ValueError, KeyError, TypeError):
        files: dict[Kind, dict[str, str | None]] = {"results": {}, "stock": {}}
        for name in filter(str.isprintable, text.splitlines()):
            files["results" if UNCHECKED_RESULT.fullmatch(name) else "stock"][name] = None
        return files
