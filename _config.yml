title: Hydrothermal Electricity Markets
author: The hydromkt developers
copyright: "2026"
only_build_toc_files: true
exclude_patterns: [_build, .venv, .git, tests, data, benchmarks, "**.ipynb_checkpoints"]

# `hydromkt book` runs the chapters itself, and gives Sphinx the executed copies.
execute:
  execute_notebooks: "off"

bibtex_bibfiles: [chapters/references.bib]

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

html:
  extra_footer: Text under CC BY 4.0, code under the MIT licence.

sphinx:
  extra_extensions: [sphinx_exercise, sphinx-mathjax-offline, hydromkt.book.sphinx_extension]
  config:
    bibtex_reference_style: author_year
    myst_heading_anchors: 3
    myst_dmath_allow_digits: false
    html_theme_options:
      navbar_persistent: []
