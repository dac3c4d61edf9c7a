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
  - index.md
  - Migrate from R: [tutorial-memoire.md, memoire.md, coming-from-r.md, r-packages.md]
  - Verify published results: [tutorial-fit.md, verify.md, studies.md]
  - Run regression tests: [tutorial-r.md, regression-tests.md]
  - Your own data: [tutorial-claims.md, tutorial-record.md, report.md, results.md]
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
