"""What the files of a model define, and what a name refers to where it is used."""

import os
from collections.abc import Sequence
from dataclasses import dataclass

from netrel.errors import InputError, warn
from netrel.io.files import MAX_NESTING, FilePath, file_error, located, too_deep
from netrel.io.xml_tree import Element, read_xml, required

KINDS = {
    "define-gate": "gate",
    "define-basic-event": "basic-event",
    "define-house-event": "house-event",
    "define-parameter": "parameter",
    "define-CCF-group": "CCF-group",
}
_CONTAINERS = ("define-fault-tree", "define-component")
_COMMENTS = ("label", "attributes")


@dataclass(frozen=True)
class Scope:
    """A place in a model: a file, and the fault tree and components around."""

    file: FilePath
    containers: tuple[str, ...] = ()
    is_private: bool = False

    def error(self, element: Element, problem: str) -> InputError:
        return file_error(self.file, element.line, problem)

    def warn(self, element: Element, problem: str) -> None:
        warn(located(self.file, element.line, problem))

    def unsupported(self, element: Element) -> InputError:
        problem = f"<{element.tag}> is not supported here, and leaving it out could change the answer"
        return self.error(element, problem)

    def text(self, element: Element, attribute: str) -> str:
        return required(self.file, element, attribute)

    def whole_number(self, element: Element, attribute: str) -> int:
        text = self.text(element, attribute)
        if not text.isdecimal() or len(text) > 9:
            raise self.error(element, f"the {attribute} of <{element.tag}> is {text!r}, not a whole number")
        return int(text)

    def truth(self, element: Element) -> bool:
        value = self.text(element, "value").lower()
        if value not in ("true", "false", "1", "0"):
            raise self.error(element, f"a constant is true or false, not {value!r}")
        return value in ("true", "1")

    def only_child(self, element: Element) -> Element:
        found = content(element)
        if len(found) != 1:
            name = repr(element.attributes["name"]) if "name" in element.attributes else f"<{element.tag}>"
            raise self.error(element, f"{name} must hold one formula or value, and holds {len(found)}")
        return found[0]


@dataclass(eq=False, slots=True)
class Definition:
    name: str
    """Unique in the model: a private name comes with its containers, as in "plant.train.pump"."""
    kind: str
    element: Element
    scope: Scope


class Names:
    """The definitions that share a name space, as the events do."""

    def __init__(self) -> None:
        self.by_name: dict[str, Definition] = {}
        self._by_path: dict[str, Definition] = {}
        self._has_private = False

    def define(self, kind: str, element: Element, scope: Scope, is_private: bool) -> Definition:
        own = scope.text(element, "name")
        path = ".".join((*scope.containers, own))
        definition = Definition(path if is_private else own, kind, element, scope)
        self._has_private |= is_private
        for table, key in ((self.by_name, definition.name), (self._by_path, path)):
            first = table.setdefault(key, definition)
            if first is not definition:
                other_file = "" if first.scope.file == scope.file else f" of {os.fspath(first.scope.file)}"
                raise scope.error(
                    element, f"{own!r} is already defined on line {first.element.line}{other_file}"
                )
        return definition

    def find(self, reference: str, scope: Scope) -> Definition | None:
        """The nearest definition: in the container of the reference, in those around it, or a public one."""
        if self._has_private or "." in reference:
            for depth in range(len(scope.containers), -1, -1):
                if found := self._by_path.get(".".join((*scope.containers[:depth], reference))):
                    return found
        return self.by_name.get(reference)

    def ending_in(self, reference: str) -> list[Definition]:
        """Those that the reference would find from other containers."""
        if not (self._has_private or "." in reference):
            return []
        return [found for path, found in self._by_path.items() if path.endswith(f".{reference}")]


class Model:
    def __init__(self, paths: Sequence[FilePath], encoding: str | None) -> None:
        self.events, self.parameters, self.groups = Names(), Names(), Names()
        self.containers: set[str] = set()
        self._encoding = encoding
        self._files_read: set[str] = set()
        for path in paths:
            root = self._read(path)
            if root.tag != "opsa-mef":
                raise file_error(
                    path, root.line, f"an Open-PSA file starts with <opsa-mef>, not <{root.tag}>"
                )
            self._collect(root, Scope(path), 0)

    def _read(self, path: FilePath) -> Element:
        root = read_xml(path, self._encoding)
        real_path = os.path.realpath(os.path.expanduser(path))
        if real_path in self._files_read:
            raise file_error(path, None, "the file is listed or included twice")
        self._files_read.add(real_path)
        return root

    def _collect(self, element: Element, scope: Scope, depth: int) -> None:
        if depth > MAX_NESTING:
            raise too_deep(scope.file, element.line)
        if element.tag in KINDS:
            kind = KINDS[element.tag]
            names = {"parameter": self.parameters, "CCF-group": self.groups}.get(kind, self.events)
            names.define(kind, element, scope, is_private(element, scope))
            return
        if element.tag in _CONTAINERS:
            name = element.attributes.get("name", "").strip()
            self.containers.add(name)
            containers = (*scope.containers, name) if name else scope.containers
            scope = Scope(scope.file, containers, is_private(element, scope))
        elif element.tag == "include":
            path = _included_path(element, scope)
            self._collect(self._read(path), Scope(path, scope.containers, scope.is_private), depth + 1)
            return
        elif element.tag not in ("opsa-mef", "model-data"):
            raise scope.unsupported(element)
        for child in content(element):
            self._collect(child, scope, depth + 1)


def content(element: Element) -> list[Element]:
    return [child for child in element.children if child.tag not in _COMMENTS]


def is_private(element: Element, scope: Scope) -> bool:
    role = element.attributes.get("role")
    if role is not None and role.strip() not in ("private", "public"):
        raise scope.error(element, f"a role is private or public, not {role!r}")
    return scope.is_private if role is None else role.strip() == "private"


def _included_path(element: Element, scope: Scope) -> str:
    """The standard writes <include file=...>, and XInclude href=. Either is relative to the file."""
    name = scope.text(element, "href" if "href" in element.attributes else "file")
    if "://" in name or "xpointer" in element.attributes:
        problem = "<include> takes a whole local file, with no address or xpointer; or list the files instead"
        raise scope.error(element, problem)
    path = os.path.join(os.path.dirname(os.path.expanduser(scope.file)), name)
    if not os.path.isfile(path):
        raise scope.error(element, f"there is no file {path} to include")
    return path
