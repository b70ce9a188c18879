"""The book. `make site` runs the notebooks, and then builds it from the root of the repository.

With the root as the source, a link that works between the files also works in the book.
"""

import os
import sys
from pathlib import Path
from urllib.parse import urlsplit

import irplab

sys.path.insert(0, str(Path(__file__).parent / "_ext"))

project, author, release = "irplab", "the irplab developers", irplab.__version__
extensions = ["myst_nb", "sphinx.ext.autodoc", "sphinx.ext.napoleon", "sphinxarg.ext"]
extensions += ["contents", "declarations", "executed", "mathml"]  # ours
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/*.md", "notebooks/*.ipynb", "datasets/README.md"]
exclude_patterns = [".*", "build", "irplab", "irplab-notebooks", "tests"]

MODELS = ["classic", "consistent", "swap", "fuel", "continuous", "cyclic", "dynamic", "intraday", "daily"]
book_parts = {
    "Start": ["self", "docs/start"],
    "Which model fits my question?": ["docs/choosing"],
    "The course": ["notebooks/*", "docs/lecturers"],
    "How to": [
        "docs/what-if",
        "docs/input",
        "docs/forecasts",
        "docs/savings",
        "docs/fleets",
        "docs/roads",
        "docs/extending",
        "docs/learning",
        "docs/studies",
        "docs/cluster",
    ],
    "The models": [f"docs/{name}" for name in MODELS],
    "Reference": [
        "docs/glossary",
        "docs/interface",
        "docs/api",
        "docs/commands",
        "datasets/README",
        "docs/developing",
        "CONTRIBUTING",
    ],
    "The evidence": ["docs/reproduction", "docs/performance"],
}

myst_enable_extensions = ["dollarmath"]
myst_heading_anchors = 3
smartquotes_action = "qe"  # no dashes, or --out in a help text would lose its two hyphens
nb_execution_mode = "off"  # tools/execute.py has done that, on one core each
highlight_language = "none"  # for a block that names none
nb_merge_streams = True
default_role = "code"  # for `names` in docstrings
autodoc_typehints = "none"
autodoc_member_order = "bysource"
napoleon_use_ivar = True

html_theme = "sphinx_book_theme"
html_title = "irplab"
html_math_renderer = "mathml"
html_static_path, html_css_files = ["_static"], ["book.css"]
html_show_copyright = False
html_theme_options: dict[str, object] = {"use_download_button": False, "show_toc_level": 2, "navbar_persistent": []}

# As in https://github.com/OWNER/NAME. Each notebook then gets buttons that open it on Binder and Colab.
if repository := os.environ.get("IRPLAB_REPOSITORY"):
    launch = {"binderhub_url": "https://mybinder.org", "notebook_interface": "jupyterlab"}
    if urlsplit(repository).hostname == "github.com":  # Colab opens no others
        launch["colab_url"] = "https://colab.research.google.com"
    html_theme_options |= {"repository_url": repository, "repository_branch": "main", "use_repository_button": True}
    html_theme_options |= {"path_to_docs": "", "launch_buttons": launch}
