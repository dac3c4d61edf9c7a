site_name: evtport
strict: true
use_directory_urls: false
theme:
  name: readthedocs
  highlightjs: false  # it would need a network
validation:
  omitted_files: warn
  anchors: warn
nav:
  - Start: [index.md, tutorial-claims.md, tutorial-record.md, tutorial-r.md, report.md, results.md]
  - Models:
      - adaptive.md
      - records.md
      - your-data.md
      - tail-index.md
      - peaks.md
      - gpd-and-maxima.md
      - covariates.md
      - grids.md
      - risk.md
      - weibull-and-truncation.md
  - R and the papers: [coming-from-r.md, r-packages.md, regression-tests.md, memoire.md, verify.md, studies.md]
  - Look-up: [glossary.md, warnings.md, files-and-commands.md, accuracy.md, speed.md, reference.md, contributing.md]
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_options: { warnings: false }  # Griffe reads "a, b : type" as one name
            heading_level: 3
            show_root_heading: true
            show_source: false
            separate_signature: true
