"""MATPOWER's case file, versions 1 and 2, as its `caseformat` defines it. The file is never executed."""

import math
import re
from contextlib import suppress
from operator import itemgetter
from typing import NamedTuple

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
    for row, (number, bus_type, demand, base_kv) in _columns(matrices, "bus"):
        if bus_type not in (1, 2, 3, _ISOLATED):
            raise row.error(f"the type of a bus is 1, 2, 3 or 4, not {row.words[1]}")
        if not math.isfinite(demand):
            raise row.error(f"the Pd of a bus is a number, not {row.words[2]}")
        bus: Attributes = {"is_source": False, "demand": max(0.0, demand * demand_factor)}
        if base_kv > 0:
            bus["base_kv"] = base_kv
        if bus_type == _ISOLATED:
            bus["in_service"] = False
        listing.add_node(_bus_name(row, number), bus, row.line)
    _add_labels(listing, matrices.get("bus_name"))

    for row, (number, status, most_power) in _columns(matrices, "gen"):
        name = _bus_name(row, number)
        if name not in listing.nodes:
            raise row.error(f"the generator is at bus {name}, which is not among the buses")
        listing.nodes[name]["is_source"] |= _is_on(row, status) and most_power > 0
    for index, (row, (tail, head, rating, tap, status)) in enumerate(_columns(matrices, "branch"), 1):
        branch: Attributes = {"branch": index, "kind": "transformer" if tap else "line"}
        if rating > 0:  # 0 stands for no limit.
            branch["rate_a"] = rating
        _add_link(listing, row, (tail, head), branch, status, one_way=False)
    for index, (row, (tail, head, status, least, most)) in enumerate(_columns(matrices, "dcline"), 1):
        ends = (head, tail) if least < 0 >= most else (tail, head)
        _add_link(listing, row, ends, {"dcline": index, "kind": "dcline"}, status, not least < 0 < most)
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


def _columns(matrices: dict[str, Matrix], name: str) -> list[tuple[Fields, tuple[float, ...]]]:
    """Each row of a matrix, with the numbers in the columns that netrel reads."""
    rows = matrices[name].rows if name in matrices else []
    columns = list(_COLUMNS[name].values())
    if rows:
        rows[0].require(columns[-1] + 1, f"a row of mpc.{name} needs at least {columns[-1] + 1} numbers")
    picked, result = itemgetter(*columns), []
    for row in rows:
        if len(row.words) != len(rows[0].words):
            raise row.error(
                f"this row of mpc.{name} has {len(row.words)} numbers, "
                f"but the one on line {rows[0].line} has {len(rows[0].words)}"
            )
        try:
            numbers = list(map(float, row.words))
        except ValueError:
            numbers = [_number(row, column, name) for column in range(len(row.words))]
        result.append((row, picked(numbers)))
    return result


def _number(row: Fields, column: int, name: str) -> float:
    """Arithmetic, such as 12/sqrt(3), is passed over in a column on which no result depends."""
    word = row.words[column]
    with suppress(ValueError):
        return float(word)
    needed = [index for title, index in _COLUMNS[name].items() if title not in ("BASE_KV", "RATE_A")]
    if column not in needed and _ARITHMETIC.fullmatch(word):
        return math.nan
    raise row.error(f"column {column + 1} of mpc.{name} is {word[:40]!r}, which is not a number")


def _bus_name(row: Fields, number: float) -> str:
    if not number.is_integer() or number < 0:
        raise row.error(f"a bus has a whole number, not {number}")
    return str(int(number))


def _is_on(row: Fields, status: float) -> bool:
    if math.isnan(status):
        raise row.error("the status is NaN, not 1 or 0")
    return status > 0


def _add_link(
    listing: Listing, row: Fields, ends: tuple[float, float], link: Attributes, status: float, one_way: bool
) -> None:
    if not _is_on(row, status):
        link["in_service"] = False
    listing.add_link(_bus_name(row, ends[0]), _bus_name(row, ends[1]), link, one_way, row.line)


def _add_labels(listing: Listing, names: Matrix | None) -> None:
    if names is None:
        return
    labels = [word[1:-1].replace("''", "'").strip() for row in names.rows for word in row.words]
    if len(labels) != len(listing.nodes):
        problem = f"mpc.bus_name has {len(labels)} names for {len(listing.nodes)} buses"
        raise file_error(listing.path, names.line, problem)
    for bus, label in zip(listing.nodes.values(), labels, strict=True):
        if label:
            bus["label"] = label
