"""MATPOWER's case file, versions 1 and 2, as its `caseformat` defines it. The file is never executed."""

import math
import re
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from netrel._arrays import Bools, Floats
from netrel.errors import warn
from netrel.io.document import Document
from netrel.io.files import FilePath, file_error, located
from netrel.io.listing import Listing
from netrel.io.models.fields import Fields
from netrel.io.models.matlab import Matrix, statements
from netrel.io.values import Attributes

# The columns that netrel reads, under MATPOWER's names for them, counted from 0.
_COLUMNS = {
    "bus": {"BUS_I": 0, "BUS_TYPE": 1, "PD": 2, "BASE_KV": 9},
    "gen": {"GEN_BUS": 0, "GEN_STATUS": 7, "PMAX": 8},
    "branch": {"F_BUS": 0, "T_BUS": 1, "RATE_A": 5, "TAP": 8, "BR_STATUS": 10},
    "dcline": {"F_BUS": 0, "T_BUS": 1, "BR_STATUS": 2, "PMIN": 9, "PMAX": 10},
}
_UNREAD_COLUMN = re.compile(
    r"QD|GS|BS|BUS_AREA|VM|VA|ZONE|VMAX|VMIN|PG|QG|QMAX|QMIN|VG|MBASE|BR_[RXB]|RATE_[BC]|SHIFT|ANGM(IN|AX)|PMIN"
)
_ISOLATED = 4
_DIRECT_CURRENT_GRIDS = ("dcbranch", "branchdc")  # An extension by PowerModelsACDC.
_OPENING = re.compile(r"(?:[ \t]*+(?:%.*)?\n)*+[ \t]*(?:function[ \t]+mpc[ \t]*=|mpc\.\w+[ \t]*=)")
_CHANGE = re.compile(r"(?:^|[\s,])(?:\w+\.)?(bus|gen|branch|dcline)\s*(?:\(([^=]{0,200})\)\s*)?[-+*/]?=(?!=)")
_CONSTANT = re.compile(r"(\w+)=([\d.eE+-]+)")
_SCALING = re.compile(r"((?:\w+\.)?bus\(:,(?:PD|3|\[PD,?QD\]|\[3,4\])\))=\1([*/])([\w.+-]+)")
_ARITHMETIC = re.compile(r"-?[\d.]+[*/](?:[\d.]+|sqrt\(\d+\))")


class _Case(NamedTuple):
    matrices: dict[str, Matrix]
    demand_factor: float


def is_matpower(document: Document) -> bool:
    return _OPENING.match(document.text) is not None


def read_matpower(document: Document) -> Listing:
    matrices, demand_factor = _read_case(document.path, document.text)
    listing = Listing(document.path, {"demand_unit": "MW"})
    _add_buses(listing, matrices["bus"], demand_factor)
    _add_labels(listing, matrices.get("bus_name"))
    _mark_sources(listing, matrices["gen"])
    _add_branches(listing, matrices["branch"])
    if "dcline" in matrices:
        _add_direct_current_lines(listing, matrices["dcline"])
    listing.require_known_ends()
    for name in _DIRECT_CURRENT_GRIDS:
        if name in matrices and matrices[name].rows:
            problem = f"{name!r} is no part of MATPOWER's format, and its links are left out"
            warn(located(document.path, matrices[name].line, problem))
    return listing


def _read_case(path: FilePath, text: str) -> _Case:
    """The matrices. Feeders often list their loads in kW and end by scaling them, which is followed."""
    matrices: dict[str, Matrix] = {}
    constants: dict[str, str] = {}
    demand_factor = 1.0
    for statement in statements(path, text):
        if isinstance(statement, Matrix):
            if statement.name in matrices and statement.name in _COLUMNS:
                raise file_error(path, statement.line, f"{statement.name!r} is given a second time")
            matrices[statement.name] = statement
            continue
        [code] = statement.words
        squeezed = "".join(code.split())
        if scaling := _SCALING.fullmatch(squeezed):
            operand = statement._replace(words=[constants.get(scaling[3], scaling[3])])
            factor = operand.amount(0, "the factor on the demands")
            if not factor:
                raise statement.error("the demands are scaled by 0")
            demand_factor *= factor if scaling[2] == "*" else 1 / factor
        elif constant := _CONSTANT.fullmatch(squeezed):
            constants[constant[1]] = constant[2]
        elif (change := _CHANGE.search(code)) and not _is_harmless(change[2] or ""):
            raise statement.error(
                f"this code sets {change[1]!r}, and netrel runs no code; "
                "write the case out in MATPOWER with savecase('plain.m', loadcase(...))"
            )
    for name in ("bus", "gen", "branch"):
        if name not in matrices:
            problem = f"the case ends without the matrix mpc.{name}; it may be cut short"
            raise file_error(path, text.rstrip().count("\n") + 1, problem)
    return _Case(matrices, demand_factor)


def _is_harmless(indices: str) -> bool:
    """Whether an assignment to these rows and columns touches only columns that netrel does not read."""
    columns = re.findall(r"[^\s,\[\]]+", indices.partition(",")[2])
    return bool(columns) and all(map(_UNREAD_COLUMN.fullmatch, columns))


def _add_buses(listing: Listing, matrix: Matrix, demand_factor: float) -> None:
    numbers, types, demands, voltages = _columns(matrix)
    _require(matrix, np.isin(types, (1, 2, 3, _ISOLATED)), types, "the type of a bus is 1, 2, 3 or 4")
    _require(matrix, np.isfinite(demands), demands, "the Pd of a bus is a number")
    demands = np.where(demands > 0, demands * demand_factor, 0)
    rows = zip(_bus_names(matrix, numbers), types.tolist(), demands.tolist(), voltages.tolist(), strict=True)
    for line, (name, bus_type, demand, base_kv) in zip(matrix.lines, rows, strict=True):
        bus: Attributes = {"is_source": False, "demand": demand}
        if base_kv > 0:
            bus["base_kv"] = base_kv
        if bus_type == _ISOLATED:
            bus["in_service"] = False
        listing.add_node(name, bus, line)


def _mark_sources(listing: Listing, matrix: Matrix) -> None:
    numbers, statuses, most_power = _columns(matrix)
    can_supply = (_are_on(matrix, statuses) & (most_power > 0)).tolist()
    for row, name in enumerate(_bus_names(matrix, numbers)):
        if name not in listing.nodes:
            raise matrix.fields(row).error(f"the generator is at bus {name}, which is not among the buses")
        listing.nodes[name]["is_source"] |= can_supply[row]


def _add_branches(listing: Listing, matrix: Matrix) -> None:
    tails, heads, ratings, taps, statuses = _columns(matrix)
    ends = zip(_bus_names(matrix, tails), _bus_names(matrix, heads), strict=True)
    rows = zip(ends, ratings.tolist(), taps.tolist(), _are_on(matrix, statuses).tolist(), strict=True)
    for row, ((tail, head), rating, tap, is_on) in enumerate(rows):
        branch: Attributes = {"branch": row + 1, "kind": "transformer" if tap else "line"}
        if rating > 0:  # 0 stands for no limit.
            branch["rate_a"] = rating
        if not is_on:
            branch["in_service"] = False
        listing.add_link(tail, head, branch, False, matrix.lines[row])


def _add_direct_current_lines(listing: Listing, matrix: Matrix) -> None:
    tails, heads, statuses, least, most = _columns(matrix)
    is_on = _are_on(matrix, statuses)
    for row, (tail, head) in enumerate(
        zip(_bus_names(matrix, tails), _bus_names(matrix, heads), strict=True)
    ):
        line = {"dcline": row + 1, "kind": "dcline"} | ({} if is_on[row] else {"in_service": False})
        listing.add_drawn_link(
            tail, head, line, (bool(least[row] < 0), bool(most[row] > 0)), matrix.lines[row]
        )


def _columns(matrix: Matrix) -> Floats:
    """The columns that netrel reads, one in each row of the result."""
    columns = list(_COLUMNS[matrix.name].values())
    if not matrix.rows:
        return np.zeros((len(columns), 0))
    first = matrix.fields(0)
    first.require(columns[-1] + 1, f"a row of mpc.{matrix.name} needs at least {columns[-1] + 1} numbers")
    try:
        numbers = np.loadtxt(matrix.rows, comments=None, ndmin=2)
    except ValueError:  # Entry by entry is slower, but finds the line.
        numbers = np.array([_row(matrix.fields(row), first, matrix.name) for row in range(len(matrix.rows))])
    return numbers[:, columns].T


def _row(row: Fields, first: Fields, name: str) -> list[float]:
    if len(row.words) != len(first.words):
        raise row.error(
            f"this row of mpc.{name} has {len(row.words)} numbers, "
            f"but the one on line {first.line} has {len(first.words)}"
        )
    return [_number(row, column, name) for column in range(len(row.words))]


def _number(row: Fields, column: int, name: str) -> float:
    """Arithmetic, such as 12/sqrt(3), is passed over in a column on which no result depends."""
    word = row.words[column]
    with suppress(ValueError):
        return float(word)
    needed = [index for title, index in _COLUMNS[name].items() if title not in ("BASE_KV", "RATE_A")]
    if column not in needed and _ARITHMETIC.fullmatch(word):
        return math.nan
    raise row.error(f"column {column + 1} of mpc.{name} is {word[:40]!r}, which is not a number")


def _require(matrix: Matrix, holds: Bools, values: Floats, rule: str) -> None:
    for row in np.flatnonzero(~holds)[:1]:
        raise matrix.fields(row).error(f"{rule}, not {values[row]:g}")


def _bus_names(matrix: Matrix, numbers: Floats) -> list[str]:
    is_whole = (numbers >= 0) & (numbers < 2**53) & (numbers == np.floor(numbers))
    _require(matrix, is_whole, numbers, "a bus has a whole number")
    return list(map(str, numbers.astype(np.int64).tolist()))


def _are_on(matrix: Matrix, statuses: Floats) -> Bools:
    _require(matrix, ~np.isnan(statuses), statuses, "a status is 1 or 0")
    return statuses > 0


def _add_labels(listing: Listing, names: Matrix | None) -> None:
    if names is None:
        return
    labels = [
        word[1:-1].replace("''", "'").strip()
        for row in range(len(names.rows))
        for word in names.fields(row).words
    ]
    if len(labels) != len(listing.nodes):
        problem = f"mpc.bus_name has {len(labels)} names for {len(listing.nodes)} buses"
        raise file_error(listing.path, names.line, problem)
    for bus, label in zip(listing.nodes.values(), labels, strict=True):
        if label:
            bus["label"] = label
