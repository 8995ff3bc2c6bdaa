"""How likely is this network to keep working, and what should be fixed first?

>>> import networkx as nx
>>> import netrel
>>> ring = netrel.Network(nx.cycle_graph(4), terminals=[0, 2])
>>> print(f"{netrel.unreliability(ring, q=1e-9):.6g}")
4e-18
"""

import lazy_loader as _lazy_loader

# The public names stand in __init__.pyi. Each loads on first use, so importing netrel loads no compiler.
_public, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)


def __getattr__(name: str) -> object:
    if name == "__version__":
        from importlib.metadata import version

        return version("netrel")
    return _public(name)
