"""Numbers as a reader wants them. The CSV files have all the digits."""

import math
from decimal import ROUND_CEILING, ROUND_FLOOR, Context


def number(value: float) -> str:
    return f"{value:,.0f}" if 999.5 <= abs(value) < 1e12 else f"{value:.3g}".replace("inf", "∞")


def precise(value: float) -> str:
    return f"{value:,.0f}" if 999_999.5 <= abs(value) < 1e12 else f"{value:.6g}"


def near_one(value: float, complement: float) -> str:
    """With six digits after the leading nines."""
    nines = -math.log10(complement) if complement > 0 else 0
    return f"{value:.{min(int(nines) + 6, 17)}g}"


def percent(share: float) -> str:
    return f"{number(100 * share)}%"


def duration(hours: float) -> str:
    units = (("days", 24, 72), ("hours", 1, 1), ("minutes", 1 / 60, 1 / 60), ("seconds", 1 / 3600, 0))
    name, size = next(((name, size) for name, size, least in units if hours >= least), ("hours", 1))
    count = number(hours / size)
    return f"{count} {name[:-1] if count == '1' else name}"


def bracket(lower: float, upper: float) -> str:
    """Rounded outward, so that it still holds."""
    ends = ((lower, ROUND_FLOOR), (upper, ROUND_CEILING))
    return " to ".join(f"{float(Context(7, way).create_decimal(end)):.7g}" for end, way in ends)
