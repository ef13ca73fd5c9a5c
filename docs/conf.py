"""The manual as a site: `make docs`."""

import cabp

project, release = "cabp", cabp.__version__
extensions = ["myst_parser", "sphinx.ext.autodoc"]
html_theme = "furo"
html_show_copyright = False
myst_heading_anchors = 3
default_role = "literal"  # docstrings mark code as Markdown does
autodoc_member_order = "groupwise"
autodoc_typehints = "signature"
maximum_signature_line_length = 80
