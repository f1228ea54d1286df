site_name: nrp-toolkit
site_description: Read, solve, validate and compare nurse-rostering benchmarks
strict: true
use_directory_urls: false  # so that site/index.html works without a server
exclude_docs: |
  *.py
  __pycache__/
hooks:
  - docs/formulas.py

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
            members_order: source
            preload_modules: [nrp_io, nrp_validators]
            inherited_members: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_overloads: false
            show_signature_annotations: true
            show_source: false

nav:
  - Overview: index.md
  - Results: results.md
  - Guides:
      - Tutorial: guides/tutorial.md
      - Your own ward: guides/ward.md
      - Published instances: reference/datasets.md
      - Your own instance: guides/own-instances.md
      - Reports: reference/report.md
      - Submitting a roster: reference/submit.md
      - Writing a solver: guides/solver-authors.md
      - Benchmark campaigns: guides/bench.md
  - Reference:
      - Commands: reference/commands.md
      - Python: reference/python.md
      - API: reference/api.md
      - Formats:
          - Instance formats: reference/formats.md
          - ASAP 2.4: reference/asap-2.4.md
          - ASAP 3.0: reference/asap-3.0.md
          - INRC-I: reference/inrc1.md
          - INRC-II: reference/inrc2.md
          - NSPLib: reference/nsplib.md
          - The ward file: reference/ward.md
          - Instance JSON: reference/instance-json.md
          - Roster files: reference/rosters.md
          - Exports: reference/export.md
      - Tour scheduling: reference/tour-scheduling.md
      - Architecture: reference/architecture.md
      - Compatibility: reference/compatibility.md
      - Glossary: reference/glossary.md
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
