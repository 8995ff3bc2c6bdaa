"""The graph6 and sparse6 codes of nauty, which networkx decodes."""

import re

import networkx as nx

from netrel.io.document import Document
from netrel.io.files import MAX_IMPLIED, file_error
from netrel.io.listing import Listing

_CODE = re.compile(r"(?:>>(?:graph|sparse)6<<)?(:?)([?-~]+)\s*")


def is_graph6(document: Document) -> bool:
    return document.text.startswith((">>graph6<<", ">>sparse6<<"))


def read_graph6(document: Document) -> Listing:
    match = _CODE.fullmatch(document.text)
    if match is None:
        raise file_error(document.path, 1, "the file is not one graph in graph6 or sparse6, on one line")
    is_sparse, code = match.groups()
    if _node_count(code) > MAX_IMPLIED:
        raise file_error(document.path, 1, f"the graph has more than the limit of {MAX_IMPLIED:,} nodes")
    try:
        graph = (
            nx.from_sparse6_bytes(f":{code}".encode()) if is_sparse else nx.from_graph6_bytes(code.encode())
        )
    except (nx.NetworkXError, ValueError, IndexError) as error:
        raise file_error(document.path, 1, f"the code is damaged or cut short ({error})") from None
    listing = Listing(document.path, nodes={str(node): {} for node in graph})
    for tail, head in graph.edges():
        listing.add_link(str(tail), str(head), {}, False, 1)
    return listing


def _node_count(code: str) -> int:
    """It is one digit to base 64, or three after a ~, or six after two."""
    digits = code[2:8] if code.startswith("~~") else code[1:4] if code.startswith("~") else code[0]
    return sum((ord(digit) - ord("?")) << 6 * place for place, digit in enumerate(reversed(digits)))
