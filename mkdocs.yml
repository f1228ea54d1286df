site_name: nrp-toolkit
site_description: Read, solve, validate and compare nurse-rostering benchmarks
strict: true
use_directory_urls: false  # so that site/index.html works without a server
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/formulas.py
  - docs/notebook_pages.py

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

theme:
  name: material
  font: false
  features: [navigation.sections, content.code.copy]
extra_css: [style.css]

markdown_extensions:
  - tables
  - toc:
      permalink: true
  - pymdownx.highlight
  - pymdownx.snippets:
      base_path: !relative $config_dir
      check_paths: true
  - pymdownx.superfences:
      custom_fences:
        - name: math
          class: math
          format: !!python/name:pymdownx.superfences.fence_div_format

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          paths: [., datasets, solvers, validators]
          options:
            docstring_style: numpy
            docstring_section_style: list
            filters: ["!^_"]
            heading_level: 3
            line_length: 72
            members_order: source
            merge_init_into_class: true
            preload_modules: [nrp_io, nrp_validators]
            inherited_members: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_overloads: false
            show_signature_annotations: true
            show_source: false

nav:
  - Introduction:
      - Overview: index.md
      - concepts.md
      - faq.md
  - Guides:
      - guides/tutorial.md
      - guides/solver-authors.md
      - guides/bench.md
      - guides/ward.md
      - guides/own-instances.md
  - Notebooks:
      - notebooks/first-steps.ipynb
      - notebooks/own-solver.ipynb
  - Results: results.md
  - Reference:
      - reference/commands.md
      - Python:
          - Using Python: reference/python.md
          - Rules: reference/rules.md
          - reference/evaluator.md
          - reference/api.md
      - reference/datasets.md
      - reference/campaigns.md
      - reference/report.md
      - reference/submit.md
      - Formats:
          - reference/formats.md
          - ASAP 2.4: reference/asap-2.4.md
          - ASAP 3.0: reference/asap-3.0.md
          - INRC-I: reference/inrc1.md
          - reference/inrc2.md
          - reference/nsplib.md
          - reference/ward.md
          - reference/instance-json.md
          - reference/rosters.md
          - Exports: reference/export.md
      - reference/tour-scheduling.md
      - reference/compatibility.md
      - reference/glossary.md
      - reference/mirrors.md
  - Methods:
      - chair-bp: methods/chair-bp.md
      - Several shifts a day: methods/doubles.md
      - Explaining a conflict: methods/explain.md
      - Multi-stage INRC-II: methods/multi-stage.md
      - Improved CHAIR: methods/chair.md
      - CP-SAT and HiGHS: methods/cpsat.md
      - SOFA and CHAIR for tours: methods/sofa.md
      - The nurse framework: methods/nurse-framework.md
      - The thesis, part by part: methods/thesis.md
  - Contributing:
      - reference/architecture.md
      - contributing/kernels.md
