"""Every public function and class has a numpydoc docstring. The doctests run its example."""

import dataclasses
import inspect

import pytest

import netrel

validate = pytest.importorskip("numpydoc.validate", reason='numpydoc comes with ".[docs]"')
docscrape = pytest.importorskip("numpydoc.docscrape")

# numpydoc's codes for a missing docstring or summary, unknown or disordered sections, and bad spacing.
FORM = {"GL06", "GL07", "GL08", "SS01", "PR10"}
# Parameters that are missing, unknown or unexplained, and a missing Returns or Yields.
CALL = {"PR01", "PR02", "PR07", "RT01", "YD01"}
EXAMPLE = {"EX01"}


def public_names(module=netrel):
    for name in getattr(module, "__all__", ()):
        value = getattr(module, name)
        if inspect.ismodule(value):
            yield from public_names(value)
        elif callable(value):
            yield pytest.param(f"{module.__name__}.{name}", value, id=f"{module.__name__}.{name}")


def faults(path, codes):
    return [f"{path}: {message}" for code, message in validate.validate(path)["errors"] if code in codes]


def faults_of_members(path, owner):
    """A method needs no example of its own, and a property only a summary."""
    for name, member in vars(owner).items():
        if not name.startswith("_") and (inspect.isroutine(member) or isinstance(member, property)):
            if callable(getattr(owner, name)):
                yield from faults(f"{path}.{name}", FORM | CALL)
            elif not inspect.getdoc(member):
                yield f"{path}.{name}: there is no docstring"


def faults_of_result(path, result):
    """Users never build a result, so its fields stand under Attributes."""
    entries = docscrape.NumpyDocString(inspect.getdoc(result))["Attributes"]
    explained = {name.strip() for entry in entries for name in (entry.name or entry.type).split(",")}
    fields = {field.name for field in dataclasses.fields(result) if not field.name.startswith("_")}
    yield from faults(path, FORM | EXAMPLE)
    if fields - explained:
        yield f"{path}: Attributes lacks {sorted(fields - explained)}"


@pytest.mark.parametrize(("path", "value"), list(public_names()))
def test_docstring(path, value):
    written = docscrape.NumpyDocString(inspect.getdoc(value) or "")
    if not inspect.isclass(value):
        found = faults(path, FORM | CALL | EXAMPLE)
        found += [] if written["Raises"] else [f"{path}: there is no Raises section"]
    elif issubclass(value, BaseException):
        found = faults(path, FORM | EXAMPLE)
    elif dataclasses.is_dataclass(value) and not written["Parameters"]:
        found = [*faults_of_result(path, value), *faults_of_members(path, value)]
    else:
        found = [*faults(path, FORM | CALL | EXAMPLE), *faults_of_members(path, value)]
    if found:
        pytest.fail("\n".join(found), pytrace=False)
