import pytest

from netrel import InputError, NewLink, Node, Upgrade, read_options


def options(folder, text):
    (folder / "options.csv").write_text(text, encoding="utf-8")
    return read_options(folder / "options.csv")


def test_new_links_and_upgrades(tmp_path):
    text = """Action;From;To;Component;Node;Cost (EUR);q;oneway
        new;a;b;;;1.200,5;0,01;-1
        ;a;007;;;3;;
        Upgrade;a;c;;;4;1%;
        ;;;L1;;5;0;
        ;;;;c;6;0;"""
    assert options(tmp_path, text) == [
        NewLink("b", "a", 1200.5, q=0.01, oneway=-1, directed=True),
        NewLink("a", "007", 3, directed=False),
        Upgrade(("a", "c"), 4, q=0.01),
        Upgrade("L1", 5, q=0),
        Upgrade(Node("c"), 6, q=0),
    ]


def test_a_currency_sign_and_capitals(tmp_path):
    assert options(tmp_path, 'COMPONENT,COST,MTTR\nL1,"$1,200.50",4') == [Upgrade("L1", 1200.5, mttr=4)]


def test_without_costs_each_option_costs_one(tmp_path):
    [option] = options(tmp_path, "from,to,type\na,b,cable")
    assert option == NewLink("a", "b", 1, type="cable", directed=False)
    assert option._origin.endswith("options.csv, line 2")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("from,to,cost\na,b,1\na,c,", "line 3: this option has no cost"),
        ("from,to,cost\na,b,-1", "line 2: the cost"),
        ("from,to,cost,q\na,b,1,2", "line 2: q is 2"),
        ("from,to,cost\na,b,1\n,,1", "line 3: this row has neither"),
        ("from,to,component,cost\na,b,L1,1", "line 2: .*both a component and ends"),
        ("action,component,cost\nnew,L1,1", "line 2: a new link needs its ends"),
        ("action,component,cost\nremove,L1,1", "line 2: the action is 'remove'"),
        ("from,to,cost per km\na,b,1", "whole cost"),
        ("from,to,oneway\na,b,north", "line 2: .*no direction"),
        ("cost,q\n1,0.1", "line 1: the table needs a header"),
    ],
)
def test_refusals(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        options(tmp_path, text)
