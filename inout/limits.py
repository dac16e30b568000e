"""The limits on counts that users ask for. Each is refused at once, before memory runs out."""

from inout.errors import InputError

MAX_REPLICATES = 100_000
MAX_RESTARTS = 1000
MAX_WORKERS = 256
MAX_POINTS = 1_000_000  # of a curve or a grid
MAX_COHORT_CELLS = 5_000_000  # values of β × years × ages


def require_at_most(count: float, limit: int, what: str, advice: str = "Ask for fewer.") -> None:
    """Refuse a `count` of `what` that is past its `limit`."""
    if count > limit:
        raise InputError(f"{what}: found {count:,}, which is past the limit of {limit:,}. {advice}")
