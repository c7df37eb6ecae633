title: The lifelib book
# The people to cite, each as "Given Family" or "Family, Given". It is the one setting behind the
# footer, the Scholar tags and the BibTeX entries.
authors: []
author: The lifelib book contributors # stands in while `authors` is empty, but not for Scholar
copyright: "2026"

html:
  # The book's public address, such as https://example.org/lifelib-book. It is the one setting
  # behind the canonical links, the Scholar tags and the BibTeX entries.
  baseurl: ""

repository:
  # The address of the book's git repository, as https://github.com/OWNER/NAME. It is the one
  # setting behind the install commands and the source, Colab, Binder and report links.
  url: ""

only_build_toc_files: true
exclude_patterns: [.*, _build, book/_template, benchmarks, data, lifelib, tests, README.md]

execute:
  execute_notebooks: inline # the cache would keep old results after a change to the library
  run_in_temp: true
  timeout: 3600
  stderr_output: warn

latex:
  use_jupyterbook_latex: false # it would number the figures

parse:
  myst_enable_extensions: [amsmath, colon_fence, deflist, dollarmath]

sphinx:
  recursive_update: true
  config:
    add_module_names: false
    autodoc_member_order: bysource
    autodoc_typehints: none
    copybutton_prompt_is_regexp: true
    copybutton_prompt_text: '\$ |>>> |\.\.\. ' # copy the commands, without prompts or output
    default_role: py:obj # `Fit` in a docstring is a link
    extensions: # Jupyter Book's own list, less Thebe, which names another host
      - sphinx_togglebutton
      - sphinx_copybutton
      - myst_nb
      - jupyter_book
      - sphinx_comments
      - sphinx_external_toc
      - sphinx_design
      - sphinx_book_theme
      - sphinx.ext.autodoc
      - sphinx.ext.napoleon
      - sphinx-mathjax-offline
      - lifelib.site.extension
    html_context: {default_mode: auto}
    html_copy_source: false
    html_css_files: [book.css, front.css]
    html_domain_indices: false
    html_sidebars:
      "**": [navbar-logo.html, icon-links.html, search-button-field.html, book-navbar-nav.html]
    html_static_path: [book/_static]
    html_theme_options:
      navbar_persistent: [] # else the menu button is dead on phones
      use_download_button: false
      home_page_in_toc: true
    lifelib_keywords: # what else a reader may call a page, for the search
      book/errata: erratum errors corrections
      book/manual/intervals: confidence limits bounds MTBF MTTF
      book/manual/kaplan-meier: nonparametric product-limit
      book/manual/regression: AFT covariates
      book/manual/tests-of-fit: goodness of fit
      book/tutorials/your-data: B10 life
    lifelib_slow_pages: # these start first, so that no core waits at the end
      - book/altexp
      - book/rematch
      - book/atlas
      - book/obul
      - book/tn
      - book/muth
      - book/kwete
      - book/manual/families
      - book/tutorials/your-distribution
      - book/tutorials/your-data
    mathjax3_config:
      startup: {typeset: false} # book.js does it, and leaves a fold until it is opened
    napoleon_custom_sections: [[Attributes, params_style]]
    napoleon_use_param: false
    napoleon_use_rtype: false
    nb_eval_name_regex: ".*"
    nb_execution_raise_on_error: true
    nb_execution_show_tb: true
    nb_merge_streams: true
    nb_render_markdown_format: myst
    nitpick_ignore_regex: [["py:obj", ".*"]] # a name with no entry stays plain code
    numfig: false # figures carry the papers' own numbers
    toc_object_entries_show_parents: hide
