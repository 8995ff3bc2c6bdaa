import pytest

import netrel

EVENTS = "".join(
    f'<define-basic-event name="{name}"><float value="{q}"/></define-basic-event>'
    for name, q in (("a", 0.1), ("b", 0.2), ("c", 0.3))
)


@pytest.fixture
def read(tmp_path):
    """Reads a tree with this top formula on line 3, `more` on line 4, and the events a, b and c."""

    def read(formula, more="", **options):
        path = tmp_path / "tree.xml"
        path.write_text(
            f'<opsa-mef>\n<define-fault-tree name="t">\n<define-gate name="top"><label>x</label>{formula}'
            f"</define-gate>\n{more}</define-fault-tree>\n<model-data>{EVENTS}</model-data></opsa-mef>"
        )
        return netrel.read_fault_tree(path, **options)

    return read
