"""`read_graph`: from the user's file to a networkx graph."""

from collections.abc import Sequence

import networkx as nx

from netrel._collector import collector_paused
from netrel.io.document import Document, Keywords
from netrel.io.files import FilePath
from netrel.io.listing import to_graph
from netrel.io.meanings.directions import take_directions
from netrel.io.meanings.quantities import name_devices, take_quantities
from netrel.io.meanings.service import leave_out_of_service
from netrel.io.readers import choose_reader
from netrel.io.tables.attribute_tables import add_link_table, add_node_table


def read_graph(
    path: FilePath,
    *,
    nodes: FilePath | None = None,
    links: FilePath | None = None,
    format: str | None = None,
    directed: bool | None = None,
    source_column: str | int | None = None,
    target_column: str | int | None = None,
    header: bool | None = None,
    delimiter: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    sheet: str | int | Sequence[str | int] | None = None,
    moment: str | float | None = None,
    out_of_service: str | None = None,
) -> nx.MultiGraph:
    """Read a file into a networkx MultiGraph, or a MultiDiGraph if it has one-way links.

    Nodes are named by strings. Among one-way links, a two-way link has the attribute ``directed=False``.
    Every keyword is found from the file by default, and a message names it where the file leaves it open.

    Parameters
    ----------
    path
        The file, which may be compressed with gzip.
    nodes
        A table with a row for each of some nodes, whose other columns become their attributes, such as
        ``is_source``, ``demand`` and ``customers``.
    links
        A table of attributes for the links, such as the failure rates that a model lacks. A row picks its
        links by ``name``, ``branch``, ``kind`` or ``tag``, or by ``from`` and ``to``.
    format
        A table of links: "csv", "edgelist", "xlsx", "json-table" or "xml-table". A row for each node:
        "adjlist" or "matrix". A graph: "graphml", "gml", "gexf", "json", "cytoscape", "dot", "pajek",
        "graph6" or "geojson". A model: "epanet", "matpower", "tntp" or "sndlib".
    directed
        True makes every link one-way and False makes every link two-way, whatever the file says.
    source_column, target_column
        The columns of a table that hold the ends of a link, by title or by number from 1.
    header
        Whether a table starts with the titles of its columns.
    delimiter
        The character between cells, or "tab", or "space" for any run of white space.
    decimal
        "." or ",": the decimal mark of a table, which decides what 1,234 and 1.234 are.
    encoding
        The encoding of the text, such as "cp1252".
    sheet
        The sheet of a workbook, by name or by number from 1, or a list of sheets whose links are joined.
    moment
        The time at which to take a GEXF graph that changes: a number or a date, as in the file.
    out_of_service
        "drop" or "keep" the links and nodes that the file marks as out of service. By default they are
        dropped with a warning.

    Returns
    -------
    networkx.MultiGraph or networkx.MultiDiGraph
        The nodes and links with their attributes. A model's nodes have ``is_source`` and ``demand``.

    Raises
    ------
    InputError
        If the file is missing, damaged, ambiguous or past a limit. The message names the file, the line
        where the format has lines, and the cause.

    See Also
    --------
    with_failure_rates : Times to failure from the lengths of the links.

    Examples
    --------
    >>> import pathlib, tempfile
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     path = pathlib.Path(folder, "lines.csv")
    ...     _ = path.write_text("From Bus;To Bus;Availability\\n007;Depot;99,5%\\n")
    ...     graph = read_graph(path)
    >>> list(graph.edges(data=True))
    [('007', 'Depot', {'Availability': 0.995})]
    >>> town = read_graph("data/water.inp", nodes="data/water-nodes.csv")
    >>> [node for node, is_source in town.nodes(data="is_source") if is_source]
    ['Lake', 'Tower']
    """
    keywords = Keywords(
        directed, source_column, target_column, header, delimiter, decimal, encoding, sheet, moment
    )
    with collector_paused():
        document = Document(path, keywords)
        listing = choose_reader(document, format, has_tables=(nodes, links) != (None, None)).read(document)
        del document
        listing.drop_groups()
        take_quantities(listing)
        for table, add in ((nodes, add_node_table), (links, add_link_table)):
            if table is not None:
                add(listing, Document(table, Keywords(decimal=decimal, encoding=encoding)))
        name_devices(listing)
        leave_out_of_service(listing, out_of_service)
        take_directions(listing, directed)
        graph = to_graph(listing, directed)
        del listing  # While the collector is still paused, so that it never has to visit these lists.
    return graph
