site_name: gridloss
site_description: Loss studies for distribution utilities
strict: true

theme:
  name: material
  font: false
  features:
    - content.code.copy
    - navigation.sections
    - search.highlight

plugins:
  - search:
      lang: [en, es]

# So that the built site opens from a folder too.
use_directory_urls: false

extra_css:
  - style.css

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      toc_depth: 3

# With `strict`, each of these fails the build.
validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Home: index.md
  - En español:
      - Inicio rápido: inicio-rapido.md
      - Estudio de pérdidas: tutoriales/perdidas.md
      - Planificación: tutoriales/planificacion.md
      - Solicitante de PMGD: tutoriales/pmgd.md
  - Tutorials:
      - Loss engineer: tutorials/loss-engineer.md
      - Planner: tutorials/planner.md
      - PMGD applicant: tutorials/pmgd-applicant.md
  - Studies:
      - app.md
      - study.md
      - init.md
      - verdict.md
      - scenarios.md
      - python.md
  - Inputs:
      - inputs.md
      - series.md
      - bills.md
      - topology.md
      - catalogue.md
      - opendss.md
      - pandapower.md
      - powerfactory.md
      - bdgd.md
  - Analyses:
      - losses.md
      - meters.md
      - power-flow.md
      - controls.md
      - transformers.md
      - fr.md
      - connection.md
      - works.md
      - zones.md
      - balance.md
      - demand-curves.md
      - load-research.md
      - load-research-clauses.md
  - Results:
      - results.md
      - report.md
      - export.md
  - Reference:
      - glossary.md
      - columns.md
      - result-tables.md
      - findings.md
      - usual-ranges.md
      - python-reference.md
  - Accuracy and speed:
      - validation.md
      - benchmarks.md
      - real-data.md
      - sample.md
  - For developers:
      - architecture.md
