"""Tables as plain values, for JSON."""

from typing import Any

import pandas as pd


def records(table: pd.DataFrame) -> list[dict[Any, Any]]:
    """A table's rows, with None where there is no value."""
    return table.astype(object).where(table.notna(), None).to_dict("records")
