"""The file that a command is given, and the options that say how to read it."""

import warnings
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated

import networkx as nx
from typer import Argument, Option

from netrel.cli.options import text_option
from netrel.errors import warn
from netrel.io.graphs import read_graph


@dataclass(frozen=True)
class Model:
    file: Path
    graph: nx.Graph
    warnings: tuple[str, ...]
    """Those that reading gave. They have been shown, and the report repeats them."""


def read_model(
    file: Annotated[
        Path,
        Argument(
            metavar="FILE", help="A table of links, a graph file, or a model such as EPANET or MATPOWER."
        ),
    ],
    nodes: Annotated[
        Path | None, text_option(metavar="FILE", help="A table of node attributes: is_source, demand, ...")
    ] = None,
    links: Annotated[
        Path | None,
        text_option(metavar="FILE", help="A table of link attributes, for a model that lacks them."),
    ] = None,
    format: Annotated[str | None, text_option("--format", metavar="NAME", help="The file's format.")] = None,
    directed: Annotated[
        bool | None, Option("--directed/--undirected", help="Overrule the file.", show_default=False)
    ] = None,
    source_column: Annotated[
        str | None, text_option(metavar="COLUMN", help="Where a table's links start.")
    ] = None,
    target_column: Annotated[
        str | None, text_option(metavar="COLUMN", help="Where a table's links end.")
    ] = None,
    header: Annotated[
        bool | None, Option("--header/--no-header", help="Whether a table has titles.", show_default=False)
    ] = None,
    delimiter: Annotated[
        str | None, text_option(metavar="MARK", help="A character, `tab` or `space`.")
    ] = None,
    decimal: Annotated[str | None, text_option(metavar="MARK", help="A table's decimal mark: . or ,")] = None,
    encoding: Annotated[
        str | None, text_option(metavar="NAME", help="The file's encoding, such as cp1252.")
    ] = None,
    sheet: Annotated[
        list[str] | None,
        text_option(metavar="NAME", help="The sheet of a workbook; repeat it to join several."),
    ] = None,
    moment: Annotated[
        str | None, text_option(metavar="TIME", help="The time at which to take a GEXF graph.")
    ] = None,
    out_of_service: Annotated[
        str | None,
        text_option(metavar="drop|keep", help="What the file marks so. Default: drop, with a warning."),
    ] = None,
) -> Model:
    with warnings.catch_warnings(record=True) as caught:
        graph = read_graph(
            file,
            nodes=nodes,
            links=links,
            format=format,
            directed=directed,
            source_column=source_column,
            target_column=target_column,
            header=header,
            delimiter=delimiter,
            decimal=decimal,
            encoding=encoding,
            sheet=sheet[0] if sheet and len(sheet) == 1 else sheet or None,
            moment=moment,
            out_of_service=out_of_service,
        )
    messages = tuple(dict.fromkeys(str(warning.message) for warning in caught))
    for message in messages:
        warn(message)
    return Model(file, graph, messages)
