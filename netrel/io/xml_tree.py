"""XML as a tree of elements that know their lines. No entity is ever expanded or fetched."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from xml.parsers import expat

from netrel.io.files import MAX_NESTING, FilePath, decode, file_error, read_bytes, too_deep
from netrel.io.values import flag_of

_OPENING = re.compile(r"\s*<(?:[?!]|(?:\w+:)?(?:graphml|gexf|opsa-mef|network|data|table)\b)")
_DECLARATION = re.compile(r"\s*<\?xml\s[^>]*\?>")
# In a document that may depend on a DTD, expat drops an unknown entity from an attribute without a word.
_STANDALONE = '<?xml version="1.0" standalone="yes"?>'


@dataclass(slots=True)
class Element:
    tag: str
    """Without its namespace."""
    attributes: dict[str, str]
    children: list["Element"]
    line: int
    text: str = ""
    """The text before the first child."""

    def find_all(self, tag: str) -> list["Element"]:
        """The children with this tag."""
        return [child for child in self.children if child.tag == tag]

    def descendants(self) -> Iterator["Element"]:
        """Everything inside this element, in the order of the file."""
        pending = self.children[::-1]
        while pending:
            element = pending.pop()
            yield element
            pending += element.children[::-1]


def is_xml(text: str) -> bool:
    return _OPENING.match(text) is not None


def read_xml(path: FilePath, encoding: str | None = None) -> Element:
    """The root element of an XML file."""
    return parse_xml(path, decode(path, read_bytes(path), encoding))


def parse_xml(path: FilePath, text: str) -> Element:
    """The root element of XML text; `path` is for the messages."""
    parser = expat.ParserCreate()
    document = Element("", {}, [], 0)
    open_elements = [document]

    def start(tag: str, attributes: dict[str, str]) -> None:
        element = Element(
            tag.rpartition(":")[2] if ":" in tag else tag, attributes, [], parser.CurrentLineNumber
        )
        if len(open_elements) > MAX_NESTING:
            raise too_deep(path, element.line)
        open_elements[-1].children.append(element)
        open_elements.append(element)

    def characters(piece: str) -> None:
        element = open_elements[-1]
        if not element.children:
            element.text += piece

    def refuse_entity(name: str, *_: object) -> None:
        problem = (
            f"the file declares the XML entity {name!r}; netrel expands none, so write its text in place"
        )
        raise file_error(path, parser.CurrentLineNumber, problem)

    def refuse_default(tag: str, name: str, kind: str, default: str | None, required: bool) -> None:
        # A default is copied into every element, so it can inflate a file just as an entity can.
        if default is not None:
            problem = f"the DOCTYPE gives {name!r} of <{tag}> a default; write it on the elements instead"
            raise file_error(path, parser.CurrentLineNumber, problem)

    parser.buffer_text = True
    parser.buffer_size = 2**20
    parser.StartElementHandler = start
    parser.EndElementHandler = lambda tag: open_elements.pop()
    parser.CharacterDataHandler = characters
    parser.EntityDeclHandler = refuse_entity
    parser.AttlistDeclHandler = refuse_default
    declaration = _DECLARATION.match(text)
    body_start = declaration.end() if declaration else 0
    try:
        parser.Parse(_STANDALONE + "\n" * text.count("\n", 0, body_start), False)
        parser.Parse(text[body_start:], True)
    except expat.ExpatError as error:
        problem = f"the XML is not well formed ({expat.ErrorString(error.code)})"
        raise file_error(path, error.lineno, problem) from None
    except UnicodeEncodeError:
        raise file_error(path, None, "the XML holds a character that is not valid Unicode") from None
    finally:
        # The handlers and the parser refer to each other, which would keep the whole tree alive.
        open_elements.clear()
    return document.children[0]


def required(path: FilePath, element: Element, name: str) -> str:
    """An attribute that the element must have, without spaces around it."""
    value = element.attributes.get(name, "").strip()
    if not value:
        raise file_error(path, element.line, f"<{element.tag}> has no {name}")
    return value


def is_one_way(path: FilePath, element: Element, name: str, default: bool) -> bool:
    """What an attribute says of the direction of links; `default` if the element lacks it."""
    text = element.attributes.get(name)
    one_way = default if text is None else flag_of(text)
    if one_way is None:
        raise file_error(path, element.line, f"{name}={text!r} says neither directed nor undirected")
    return one_way
