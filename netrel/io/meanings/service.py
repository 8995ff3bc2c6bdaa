"""Links and nodes that the file lists, but marks as out of service."""

from collections.abc import Sequence

from netrel.errors import warn
from netrel.io.files import file_error, located, option
from netrel.io.listing import Listing
from netrel.io.values import Attributes, flag_of, squeezed, titles_of, words

_IN_SERVICE = words(
    """inservice isinservice active isactive enabled isenabled operational inoperation inuse online energized
    energised inbetrieb aktiv enservice actif enservicio activo emservico ativo inservizio attivo inbedrijf
    actief idrift"""
)
_OUT_OF_SERVICE = words(
    """outofservice isoutofservice outserv inactive disabled offline retired decommissioned abandoned
    ausserbetrieb inaktiv stillgelegt horsservice inactif fueradeservicio inactivo foradeservico inativo
    fuoriservizio inattivo buitenbedrijf uteavdrift urdrift"""
)
_STATUS = words(
    """status state brstatus branchstatus linestatus linkstatus pipestatus servicestatus operationalstatus
    operatingstatus lifecyclestatus zustand betriebszustand betriebsstatus etat statut estado stato
    toestand"""
)
_WORKING = _IN_SERVICE | words("on up in ok live working operating existing built installed ein bestand")
_NOT_WORKING = _OUT_OF_SERVICE | words(
    """off down out oos notinservice notinuse deenergized deenergised removed dismantled disused failed
    faulted mothballed cancelled planned proposed future construction underconstruction aus geplant imbau
    projete prevu planificado previsto gepland planlagt"""
)
# Open stops a current and lets water pass, and closed the reverse. Either way, an operator can switch it.
_SWITCHED = words("open opened closed cv offen geschlossen ouvert ferme abierto cerrado aperto chiuso")
_KEEP = option("out_of_service", "keep")


def is_status_title(title: str) -> bool:
    return squeezed(title) in _IN_SERVICE | _OUT_OF_SERVICE | _STATUS


def leave_out_of_service(listing: Listing, choice: str | None) -> None:
    """Remove what is out of service: with a warning, or as the user's `choice` says."""
    if choice not in (None, "drop", "keep"):
        raise file_error(listing.path, None, f"out_of_service is 'drop' or 'keep', not {choice!r}")
    # Published results for the Zoo's maps count their planned links.
    if choice == "keep" or (choice is None and listing.attributes.get("Creator") == "Topology Zoo Toolset"):
        return
    names = list(listing.nodes)
    is_quiet = choice == "drop"
    idle_nodes = _out_of_service(listing, "node", list(listing.nodes.values()), is_quiet)
    idle_links = _out_of_service(listing, "link", listing.link_attributes, is_quiet)
    if not idle_nodes and not idle_links:
        return
    gone = {names[index] for index in idle_nodes}
    idle_links |= listing.links_at(gone)
    if not is_quiet:
        counts = [(len(idle_links), "link"), (len(idle_nodes), "node")]
        counted = " and ".join(f"{count:,} {noun}{'s' * (count > 1)}" for count, noun in counts if count)
        first = min(idle_links, default=None)
        example = (
            repr(min(gone))
            if first is None
            else f"the link from {listing.tails[first]!r} to {listing.heads[first]!r}"
        )
        problem = (
            f"left out as out of service: {counted}, starting with {example}; "
            f"confirm that with {option('out_of_service', 'drop')}, or count them with {_KEEP}"
        )
        warn(located(listing.path, None if first is None else listing.lines[first], problem))
    listing.remove_links(idle_links)
    listing.remove_nodes(gone)


def _out_of_service(listing: Listing, noun: str, owners: Sequence[Attributes], is_quiet: bool) -> set[int]:
    """The indices of the nodes, or of the links, that some attribute puts out of service."""
    idle: set[int] = set()
    for title in filter(is_status_title, titles_of(owners)):
        cells = {index: str(owner[title]) for index, owner in enumerate(owners) if title in owner}
        works = _readings(squeezed(title), set(cells.values()))
        idle.update(index for index, cell in cells.items() if works[cell] is False)
        unclear = next((index for index, cell in cells.items() if works[cell] is None), None)
        if unclear is None:
            continue
        place = listing.origin(owners[unclear], title, listing.lines[unclear] if noun == "link" else None)
        problem = f"a {noun} has {title!r} = {cells[unclear][:40]!r}"
        is_understood = any(reading is not None for reading in works.values())
        if squeezed(title) not in _STATUS and is_understood:
            problem += f", which says neither yes nor no; correct it, or count every {noun} with {_KEEP}"
            raise file_error(*place, problem)
        # A state may be part of an address, and a status that all share tells none apart.
        is_telling = is_understood or (
            noun == "link" and squeezed(title) in _STATUS - {"state", "estado", "stato"}
        )
        if not is_quiet and len(works) > 1 and is_telling:
            is_switch = squeezed(cells[unclear]) in _SWITCHED
            problem += ", and counts as usable, since it can be switched" if is_switch else " and is counted"
            problem += f"; confirm that with {option('out_of_service', 'drop')}, or add a column in_service"
            warn(located(*place, problem))
    return idle


def _readings(title: str, cells: set[str]) -> dict[str, bool | None]:
    """For each value under a title, whether it means in service; None where that is unclear."""
    flags = {cell: True if cell.lower() == "x" else flag_of(cell) for cell in cells}
    # Among codes such as 0, 1 and 2, nothing says that 0 is off.
    if any(flag is None and cell[:1].isdigit() for cell, flag in flags.items()) and title in _STATUS:
        return dict.fromkeys(cells)
    readings: dict[str, bool | None] = {}
    for cell, flag in flags.items():
        if squeezed(cell) in _WORKING | _NOT_WORKING and (flag is None or title in _STATUS):
            readings[cell] = squeezed(cell) in _WORKING
        else:
            readings[cell] = None if flag is None else flag != (title in _OUT_OF_SERVICE)
    return readings
