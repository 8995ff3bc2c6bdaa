"""Fault trees in the Open-PSA Model Exchange Format.

`model` finds what the files define and what each name refers to. `formulas` turns the gates into those of a
`FaultTree`, and `common_causes` turns each group into more gates and events. `expressions` gives the events
their probabilities, from the tables in `arithmetic`, `failure_models` and `deviates`, under the rules of
`units`. `terms` keeps what is random, so that it can be drawn later.
"""

from netrel.io.open_psa.reader import read_fault_tree

__all__ = ["read_fault_tree"]
