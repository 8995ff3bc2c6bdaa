"""SKT stands for source-to-K-terminal: a network that works while a source reaches K given terminals.

Satyanarayana's formula gives the reliability of such a network as a sum of signed terms, one for each union
of minimal path sets that has no directed cycle. `expand` shows the terms, and `values` sums them without
keeping any.

>>> import networkx as nx
>>> import netrel
>>> network = netrel.Network(nx.DiGraph(["SA", "AT", "ST"]), ["T"], source="S")
>>> print(netrel.skt.expand(network, p=0.9))
+1  0.9     S → T
+1  0.81    S → A, A → T
-1  -0.729  S → A, S → T, A → T
R = 0.981, Q = 0.019
"""

from netrel.skt.algorithm import Expansion, Term, count_terms, expand, relative_error, signed_terms, values

__all__ = ["Expansion", "Term", "count_terms", "expand", "relative_error", "signed_terms", "values"]
