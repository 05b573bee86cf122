"""Sphinx's settings. The source folder is the repository, so that links work there too."""

from faultyris.version import __version__

project = "faultyris"
author = "The faultyris contributors"
copyright = author
release = __version__

extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinx.ext.viewcode"]
root_doc = "docs/index"
include_patterns = [
    "README.md",
    "CONTRIBUTING.md",
    "docs/*.md",
    "docs/index.rst",
    "figures/README.md",
    "examples/*.ipynb",
    "examples/study/README.md",
]
exclude_patterns = [".*", "results", "site"]

myst_enable_extensions = ["dollarmath", "html_image"]
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks are stored with their outputs, and the tests run them

default_role = "code"
autodoc_member_order = "bysource"
autodoc_typehints = "none"  # each docstring gives shapes and units, which say more
napoleon_use_ivar = True
toc_object_entries_show_parents = "hide"

html_theme = "furo"
html_title = f"faultyris {release}"
