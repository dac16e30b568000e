"""Draft a stock file that runs, from a working group's folder as it is."""

from inout.api.draft.drafting import Draft, draft_stock_file

__all__ = ["Draft", "draft_stock_file"]
