"""The manual's site: ``sphinx-build -W docs site``.

The pages are written to be read in the repository. What they link to outside this folder is copied
into ``_included``, where the Python reference and the table of contents are written too.
"""

import inspect
import re
import shutil
from pathlib import Path
from types import ModuleType

from sphinx.application import Sphinx

import inout

DOCS = Path(__file__).parent
INCLUDED = DOCS / "_included"
MODULES = (inout, inout.production, inout.production_plots)

project = "inout"
release = inout.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
html_theme = "furo"
html_title = f"inout {release}"
html_show_copyright = False
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks hold their output, and the tests run them
default_role = "code"
autodoc_typehints = "none"
autodoc_preserve_defaults = True
autodoc_member_order = "bysource"
napoleon_use_ivar = True
napoleon_use_param = False
napoleon_use_rtype = False


def reference_page(module: ModuleType) -> str:
    """Every public function of a module, and then every class."""
    lines = [module.__name__, "=" * len(module.__name__), ""]
    kinds = (("Functions", inspect.isfunction, "function"), ("Classes", inspect.isclass, "class"))
    for title, is_kind, directive in kinds:
        if names := sorted(name for name in module.__all__ if is_kind(getattr(module, name))):
            lines += [title, "-" * len(title), ""]
        for name in names:
            lines += [f".. auto{directive}:: {module.__name__}.{name}"]
            lines += ["   :members:", "   :exclude-members: model_config"] * (directive == "class")
            lines += [""]
    return "\n".join(lines)


def gather() -> None:
    """Fill ``_included``."""
    shutil.rmtree(INCLUDED, ignore_errors=True)
    shutil.copytree(
        DOCS.parent / "notebooks", INCLUDED / "notebooks", ignore=shutil.ignore_patterns(".*")
    )
    for page in DOCS.parent.glob("stocks/*/README.md"):
        copy = INCLUDED / page.relative_to(DOCS.parent)
        copy.parent.mkdir(parents=True)
        text = page.read_text(encoding="utf-8").replace("](../../docs/", "](../../../")
        copy.write_text(f"---\norphan: true\n---\n{text}", encoding="utf-8")
    for module in MODULES:
        (INCLUDED / f"{module.__name__}.rst").write_text(reference_page(module), encoding="utf-8")


def contents(index: str) -> str:
    """A sidebar with the headings and links of the first page."""
    trees = []
    for title, text in re.findall(r"^## (.*)\n((?:(?!## ).*\n)*)", index, re.MULTILINE):
        pages = re.findall(r"^- \[.*?\]\((.*?)\.(?:md|ipynb)\)", text, re.MULTILINE)
        if title == "Reference":
            pages += [f"_included/{module.__name__}" for module in MODULES]
        trees += ["```{toctree}", ":hidden:", f":caption: {title}", *pages, "```"]
    return "\n".join(trees)


def adapt(app: Sphinx, name: str, source: list[str]) -> None:
    """Point links at the copies, and show what only the site has."""
    text = re.sub(r"\]\(((?:\.\./)*)\.\./(notebooks|stocks)/", r"](\1_included/\2/", source[0])
    text = re.sub(r"<!-- on the site: (.*?) -->", r"\1", text)
    source[0] = f"{text}\n{contents(text)}" if name == "index" else text


def setup(app: Sphinx) -> None:
    gather()
    app.connect("source-read", adapt)
