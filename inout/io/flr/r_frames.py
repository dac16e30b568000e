"""R data frames and named vectors, as the rows that R prints."""

from inout.errors import InputError
from inout.io.flr.r_data import RValue
from inout.io.tables.sheet import MAX_CELLS, MAX_ROWS, Row, Sheet, too_large


def frame_sheet(frame: RValue, name: str) -> Sheet:
    """A data frame, a list of vectors of one length, or a vector named by year or by age."""
    columns, header = _columns(frame, name)
    if columns[0].size > MAX_ROWS or columns[0].size * len(columns) > MAX_CELLS:
        raise too_large(name, f"{MAX_ROWS:,} rows or {MAX_CELLS:,} cells")
    cells = zip(*(column.values() for column in columns), strict=True)
    rows = [Row(number, row) for number, row in enumerate(cells, start=1)]
    return Sheet(name, [Row(0, header), *rows], "r")


def _columns(frame: RValue, name: str) -> tuple[list[RValue], list[str]]:
    if frame.kind != "VEC" and (labels := _labels(frame)) and labels.size == frame.size > 0:
        first = labels.values()[0]
        is_year = isinstance(first, str) and len(first) == 4
        return [labels, frame], ["year" if is_year else "age", "value"]
    columns, header = frame.members(), frame.texts("names")
    for heading, column in zip(header, columns, strict=False):
        if "data.frame" in frame.texts("class") and (
            column.kind == "VEC" or column.size != columns[0].size
        ):
            raise InputError(
                f"{name}: the column {heading!r} holds a list or a matrix. "
                "Give it one value a row, or take it out."
            )
    if len({column.size for column in columns}) != 1 or any(c.kind == "VEC" for c in columns):
        kind = ", ".join(frame.texts("class")) or "vector or list"
        raise InputError(f"{name}: found an R {kind}. Give a data frame, an FLQuant or an FLStock.")
    row_names = frame.attributes.get("row.names")
    if row_names and row_names.size == columns[0].size and _name_rows(row_names, header):
        return [row_names, *columns], ["", *header]
    return columns, header


def _labels(vector: RValue) -> RValue | None:
    """The names of a vector, or of the one-way table that ``tapply`` makes."""
    dimnames = vector.attributes["dimnames"].members() if "dimnames" in vector.attributes else []
    return dimnames[0] if len(dimnames) == 1 else vector.attributes.get("names")


def _name_rows(row_names: RValue, header: list[str]) -> bool:
    """Whether row names are labels. R's own row numbers are NA and a count."""
    first = row_names.values()[:1]
    return bool(first) and first[0] == first[0] and not {"year", "age"} & {*map(str.lower, header)}
