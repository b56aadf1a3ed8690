site_name: canonz_nx
site_description: Community detection as a hypothesis test
exclude_docs: |
  __pycache__/
  measuring/

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
extra_css: [site.css]

nav:
  - Start:
      - What is my data?: index.md
      - Installing: install.md
      - With networkx: networkx.md
      - With igraph: igraph.md
      - On the command line: command_line.md
      - Files: files.md
      - Keeping results: keeping.md
  - Ask:
      - How many communities?: tree.md
      - Points and correlations: data.md
      - Patterns: patterns.md
      - Null models: nulls.md
      - Weights and directions: weights.md
      - Friends and foes: signs.md
      - Further questions: questions.md
      - Worked examples: examples.md
  - Trust the answer:
      - What a test can miss: power.md
      - Calibration: calibration.md
      - Method: method.md
      - The paper, reproduced: paper.md
      - Performance: performance.md
  - Look up:
      - Reference: reference.md
      - API: api.md
      - Changelog: changelog.md
      - Architecture: architecture.md

validation:
  omitted_files: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - tables
  - pymdownx.superfences
  - pymdownx.highlight: { noclasses: true }
  - toc: { permalink: true, toc_depth: 3 }

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [.]
          options:
            docstring_style: numpy
            docstring_section_style: list
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
            merge_init_into_class: false
            inherited_members: true
            filters: ["!^_"]
