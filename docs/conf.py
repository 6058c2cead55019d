"""The site. From the root of the repository: ``sphinx-build -W -c docs . build/site``.

The whole repository is the source folder, so that one relative link serves both the site and
those who read the Markdown. Nothing is fetched, either while building or while reading.
"""

import sys
from pathlib import Path

sys.path.insert(0, str(Path(__file__).parents[1]))

from colomoto_mpsim import __version__

project = "colomoto_mpsim"
release = __version__

extensions = ["myst_nb", "numpydoc", "sphinx.ext.autodoc", "sphinxarg.ext"]
root_doc = "docs/index"
include_patterns = ["CHANGELOG.md", "CONTRIBUTING.md", "docs/**", "examples/*.ipynb"]
exclude_patterns = [".*", "**/.ipynb_checkpoints", "build"]

smartquotes = False  # they would turn the two hyphens of a flag into a dash
myst_heading_anchors = 3
nb_execution_mode = "off"  # the notebooks are stored with their outputs, and the tests run them

default_role = "py:obj"
autodoc_typehints = "none"  # the docstrings give the types in words
autodoc_member_order = "groupwise"
add_module_names = False
toc_object_entries_show_parents = "hide"
numpydoc_show_class_members = False

html_theme = "furo"
html_title = f"{project} {release}"
html_static_path = ["static"]
html_css_files = ["tables.css"]
html_show_copyright = False
html_copy_source = False
html_show_search_summary = False  # a browser does not let a local page read other files
