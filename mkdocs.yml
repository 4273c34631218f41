site_name: shipram
strict: true
use_directory_urls: false  # so that it also opens from a folder; the search needs a server
theme:
  name: material
  font: false  # nothing is fetched from elsewhere
  features: [navigation.sections, navigation.footer, content.code.copy, search.highlight]
extra_css: [style.css]
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn
markdown_extensions:
  - toc: {permalink: true}
  - pymdownx.highlight
  - pymdownx.superfences
plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            # The docstrings share their parameters, which are filled in on import.
            force_inspection: true
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_unknown_params: false, warn_missing_types: false}
            preload_modules: [shipmodel, analytic, simulator, validation]
            members: false  # the page names those that are public
            heading_level: 3
            show_root_heading: true
            show_root_full_path: false
            show_source: false
            show_bases: false
            separate_signature: true
nav:
  - Home: index.md
  - Start:
      - Tutorial: tutorial.md
      - From a sheet to a review: plant.md
      - The report: report.md
  - Guides:
      - Availability: availability.md
      - Causes: causes.md
      - Capacity: capacity.md
      - Upkeep: upkeep.md
      - Costs and spares: costs.md
      - Unmanned voyages: voyages.md
      - Hits: hits.md
      - Fault trees: fault-trees.md
      - Sensitivity: sensitivity.md
      - Uncertainty: uncertainty.md
      - Types and modules: modules.md
      - CI: ci.md
      - Long runs: cluster.md
  - Reference:
      - Scenario format: format.md
      - Sheets: sheets.md
      - Failure records: records.md
      - Commands: commands.md
      - Python API: api.md
      - API reference: reference.md
      - Glossary: glossary.md
  - Background:
      - Methods: methods.md
      - Calibration: calibration.md
      - Published studies: studies.md
      - Performance: performance.md
      - Architecture: architecture.md
