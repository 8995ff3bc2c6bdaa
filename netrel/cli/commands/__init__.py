"""The commands, a file each. `netrel NAME` runs the function NAME of the module NAME."""

NAMES = (
    "reliability",
    "importance",
    "cuts",
    "availability",
    "outages",
    "supply",
    "improve",
    "report",
)
