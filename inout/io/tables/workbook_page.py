"""One sheet of a workbook, in any format, and the table that its owner sees in it."""

import re
from dataclasses import dataclass, field
from datetime import date

from inout.io.tables import cells
from inout.io.tables.cells import Cell
from inout.io.tables.sheet import MAX_CELLS, Row, Sheet, column_letters, too_large
from inout.messages import note, warn
from inout.stock.labelled import spans

MAX_FILLED_CELLS = 500_000
Place = tuple[int, int]  # the row from 1 and the column from 0
_LITERAL = re.compile(r'"[^"]*"|\\.|\[[^\]]*\]|[_*].')


@dataclass
class SheetView:
    """What a sheet stores.

    `merged` holds the first and last place of each merged range. `unsaved` cells have a formula
    and no value, and `doubts` say why a cell may not mean what it stores.
    """

    name: str
    title: str
    visible: bool
    values: dict[Place, Cell] = field(default_factory=dict)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    unsaved: list[Place] = field(default_factory=list)
    blank_formulas: list[Place] = field(default_factory=list)
    doubts: dict[Place, str] = field(default_factory=dict)

    def require_room(self, count: int) -> None:
        """Refuse a sheet with too many cells that hold something."""
        if count > MAX_FILLED_CELLS:
            raise too_large(self.name, f"{MAX_FILLED_CELLS:,} cells in a sheet")

    def put(self, place: Place, value: object, number_format: str = "") -> None:
        """Enter a stored value as Excel's number format shows it, but unrounded."""
        codes = _LITERAL.sub("", number_format).lower()
        if isinstance(value, bool):
            value = str(value).upper()
        elif isinstance(value, date):
            value = float(value.year) if re.fullmatch(r"y+(;@)?", codes) else f"{value:%Y-%m-%d}"
        elif isinstance(value, int | float):
            value = float(value)
            if re.fullmatch(r';+|"";.*', number_format):
                self.doubts[place] = f"its format hides the value {value:g}. Clear one of them"
            elif re.search(r"[0#?],+(?![0#?,])", codes):
                self.doubts[place] = _scaled(value)
            elif re.match(r'(0|#|general)(\\? )?("\s*\+"|\\?\+)', number_format.lower()):
                value = f"{value:g}+"
        if value is not None and cells.text(
            cell := value if isinstance(value, float) else str(value)
        ):
            self.values[place] = cell
            self.require_room(len(self.values))

    def put_shown(self, place: Place, value: float, shown: str) -> None:
        """Enter a stored number beside the text that the sheet shows for it."""
        self.put(place, f"{value:g}+" if re.fullmatch(r"\d+\s*\+", shown.strip()) else value)
        readings = [number for mark in ".," if (number := cells.number(shown, mark)) is not None]
        if value and not shown.strip():
            self.doubts[place] = f"its format hides the value {value:g}. Clear one of them"
        elif readings and all(100 * abs(number) + 100 < abs(value) for number in readings):
            self.doubts[place] = _scaled(value)

    def as_seen(self) -> Sheet:
        """The visible rows. A merged label holds for each row that it spans."""
        values, doubts = dict(self.values), dict(self.doubts)
        self._spread_merged(values, doubts)
        rows, columns = self._hidden(0), self._hidden(1)
        by_row: dict[int, dict[int, Cell]] = {}
        for (row, column), cell in values.items():
            if row not in rows and column not in columns:
                by_row.setdefault(row, {})[column] = cell
        if sum(map(max, by_row.values())) > MAX_CELLS:
            raise too_large(self.name, f"{MAX_CELLS:,} cells, from column A to the last value")
        seen = [
            Row(number, [held.get(column, "") for column in range(max(held) + 1)])
            for number, held in sorted(by_row.items())
        ]
        return Sheet(self.name, seen, "excel", doubts=doubts)

    def tell_of_unseen(self) -> list[str]:
        """Warn of hidden numbers, and return the errors for formulas that have no value."""
        rows, columns = self._hidden(0), self._hidden(1)
        numbers = [place for place, cell in self.values.items() if cells.is_number(cell)]
        if unseen := {row for row, _ in numbers} & rows:
            warn(note("io.hidden_rows", source=self.name, rows=spans(unseen)))
        if unseen := {column for _, column in numbers} & columns:
            letters = list(map(column_letters, sorted(unseen)))
            warn(note("io.hidden_columns", source=self.name, columns=letters))
        # Totals are never read, so their formulas do not matter.
        for (row, column), cell in self.values.items():
            if isinstance(cell, str) and cells.is_summary(cell):
                is_heading = any(
                    cells.label(self.values.get((row, c), "")) is not None
                    for c in range(column)[-2:]
                )
                (columns if is_heading else rows).add(column if is_heading else row)
        unsaved, blank = (
            [f"{column_letters(c)}{r}" for r, c in places if r not in rows and c not in columns]
            for places in (self.unsaved, self.blank_formulas)
        )
        if blank:
            warn(note("io.blank_formulas", source=self.name, cells=blank[:10]))
        others = f", like {len(unsaved) - 1} more" * (len(unsaved) > 1)
        return [
            f"{self.name}, cell {cell}: its formula has no saved value{others}. "
            "Open the workbook in Excel and save it."
            for cell in unsaved[:1]
        ]

    def _hidden(self, axis: int) -> set[int]:
        """The rows (axis 0) or columns that hold something and are hidden."""
        ranges = (self.hidden_rows, self.hidden_columns)[axis]
        used = {place[axis] for place in (*self.values, *self.unsaved, *self.blank_formulas)}
        single = {span[0] for span in ranges if len(span) == 1}
        longer = [span for span in ranges if len(span) > 1]
        return {at for at in used if at in single or any(at in span for span in longer)}

    def _spread_merged(self, values: dict[Place, Cell], doubts: dict[Place, str]) -> None:
        last_row = max((row for row, _ in values), default=0)
        filled, covered = {row for row, _ in values}, 0
        for (top, left), (bottom, right) in self.merged:
            if (cell := self.values.get((top, left))) is None:
                continue
            rows = range(top, min(bottom, last_row) + 1)
            covered += len(rows) * (right - left + 1)
            self.require_room(covered)
            span = f"{column_letters(left)}{top}:{column_letters(right)}{bottom}"
            for place in [(r, c) for r in rows if r in filled for c in range(left, right + 1)][1:]:
                values.pop(place, None)  # whatever a merge covers is not seen
                if place[1] == left:
                    values[place] = cell
                if cells.is_number(cell):
                    doubts[place] = (
                        f"it is merged into {span}, so {cells.text(cell)} may be each cell's value "
                        "or their total. Unmerge them and give each its own"
                    )


def _scaled(value: float) -> str:
    return (
        f"it holds {value:.15g}, but its format shows that in thousands or millions. "
        "Give it a plain number format, and use scale if need be"
    )
