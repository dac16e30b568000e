"""SAM's configuration file: lines of ``$name``, each followed by its values."""

import re

from inout.io.files import File


def is_sam_config(file: File) -> bool:
    """Whether a text names SAM's first age, as every configuration does."""
    return bool(re.search(r"^\$minAge\b", file.text(), re.MULTILINE))


def read_sam_config(file: File) -> dict[str, list[list[str]]]:
    """Each name's rows of words, without their quotes."""
    config: dict[str, list[list[str]]] = {}
    rows: list[list[str]] = []
    for line in file.text().split("\n"):
        words = line.partition("#")[0].replace('"', " ").split()
        if words and words[0].startswith("$"):
            rows = config[words.pop(0)[1:]] = []
        if words:
            rows.append(words)
    return config
