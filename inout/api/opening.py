"""Wherever a stock is taken, so is its name or its path."""

from os import PathLike

from inout.errors import InputError
from inout.io.stock_file.load import load_stock
from inout.stock import Stock

StockLike = Stock | str | PathLike[str]


def as_stock(stock: StockLike) -> Stock:
    """The stock itself, or that of a stock file, a bundled name or a SAM folder."""
    from inout.api.sam import is_bare_folder, load_for_sam

    if isinstance(stock, Stock):
        return stock
    if isinstance(held := getattr(stock, "stock", None), Stock):  # a result stands for its stock
        return held
    if not isinstance(stock, str | PathLike):
        raise InputError(
            f"stock: found a {type(stock).__name__}. Give a Stock, a path or a bundled name."
        )
    return load_for_sam(stock) if is_bare_folder(stock) else load_stock(stock)
