"""Sphinx's settings. Build the manual with `sphinx-build -W docs site`."""

import inspect
import re
from importlib.metadata import version as version_of
from pathlib import Path

from docutils import nodes
from sphinx import addnodes

import netrel

project = "netrel"
release = version_of("netrel")
html_title = "netrel"
html_theme = "furo"
html_show_copyright = False
html_copy_source = False
templates_path = ["_templates"]
exclude_patterns = ["_templates"]
extensions = [
    "myst_parser",
    "sphinx.ext.autodoc",
    "sphinx.ext.autosummary",
    "numpydoc",
    "matplotlib.sphinxext.plot_directive",
    "sphinx_gallery.gen_gallery",
]

myst_heading_anchors = 4

default_role = "py:obj"
autodoc_typehints = "none"
# `Bounds` and `bounds` would be one file where names ignore case.
autosummary_filename_map = {
    f"netrel.{name}": f"netrel.{name}-class" for name in netrel.__all__ if name[0].isupper()
}
numpydoc_show_class_members = False
numpydoc_class_members_toctree = False
numpydoc_use_plots = True
plot_include_source = True
plot_formats = ["png"]
plot_html_show_formats = plot_html_show_source_link = False

sphinx_gallery_conf = {
    "examples_dirs": "../examples",
    "gallery_dirs": "gallery",
    "filename_pattern": r"\.py$",
    "within_subsection_order": "FileNameSortKey",
    "download_all_examples": False,
    "write_computation_times": False,
    "min_reported_time": 3600,
}


def reference_of(module):
    """Tables of a module's public functions and classes, and then those of its public modules."""
    members = {name: getattr(module, name) for name in sorted(getattr(module, "__all__", ()))}
    text = f"{module.__name__}\n{'-' * len(module.__name__)}\n\n.. automodule:: {module.__name__}\n\n"
    for title, is_one in (("Functions", inspect.isroutine), ("Classes", inspect.isclass)):
        if names := "".join(f"   {name}\n" for name, member in members.items() if is_one(member)):
            text += f".. rubric:: {title}\n\n.. autosummary::\n   :toctree:\n   :nosignatures:\n\n{names}\n"
    return text + "".join(reference_of(member) for member in members.values() if inspect.ismodule(member))


def write_the_reference(app, _config):
    folder = Path(app.srcdir, "generated")
    folder.mkdir(exist_ok=True)
    (folder / "index.rst").write_text("Reference\n=========\n\n" + reference_of(netrel), encoding="utf-8")


def list_the_other_pages(app, page, text):
    """The `*` in the table of contents stands for the pages that it does not name."""
    if page == "index":
        others = {path.stem for path in Path(app.srcdir).glob("*.md")} - {page, *text[0].splitlines()}
        text[0] = text[0].replace("\n*\n", "\n" + "\n".join(sorted(others)) + "\n")


def link_to_the_gallery(_app, _path, _page, text):
    """Where the README points to the folder of examples, the site has their gallery."""
    text[0] = re.sub(r"\]\(examples/?\)", "](docs/gallery/index.rst)", text[0])


def link_to_the_reference(app, page):
    """On the page that sums up the API, a name leads to its docstring."""
    if app.env.docname != "api":
        return
    for code in list(page.findall(nodes.literal)):
        name = re.match(r"[\w.]*", code.astext())[0]
        if name.partition(".")[0] in netrel.__all__:
            link = addnodes.pending_xref(refdomain="py", reftype="obj", reftarget=f"netrel.{name}")
            code.replace_self(link)
            link += code


def setup(app):
    app.connect("config-inited", write_the_reference)
    app.connect("source-read", list_the_other_pages)
    app.connect("include-read", link_to_the_gallery)
    app.connect("doctree-read", link_to_the_reference)
