# The manual. CONTRIBUTING.md says how to work on it, and services/wearline/app/manual.py how the server builds it.
site_name: Wearline manual
strict: true
use_directory_urls: false  # so that the pages also open from a folder

theme:
  name: material
  font: false  # Plants are offline.
  logo: pictures/logo.svg
  favicon: pictures/logo.svg
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: custom
      accent: custom
      toggle: { icon: material/weather-night, name: Switch to dark }
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: custom
      accent: custom
      toggle: { icon: material/weather-sunny, name: Switch to light }
  features:
    - content.code.copy
    - navigation.footer
    - navigation.sections
    - navigation.tabs
    - search.highlight
extra_css: [manual.css]
extra_javascript: [manual.js]
extra:
  generator: false

hooks: [docs/hooks.py]
exclude_docs: |
  *.py
  __pycache__/

plugins:
  - search:
      separator: '[\s\-,:;!=\[\]()"`/]+|\.(?!\d)'

# Only what a repository's viewer also shows well.
markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc: { permalink: true, toc_depth: 3 }

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

nav:
  - Start:
      - index.md
      - Tutorial: tutorial.md
      - troubleshooting.md
      - What to know to upgrade: changelog.md
  - Guides:
      - Bring in data:
          - guides/register.md
          - guides/importing.md
          - guides/rounds.md
          - guides/gateway.md
      - The day's work:
          - guides/machines.md
          - guides/alerts.md
          - guides/work.md
          - guides/planning.md
          - guides/fault-search.md
          - guides/reports.md
      - Analyses:
          - guides/forecasts.md
          - guides/transformers.md
          - guides/motors.md
          - guides/normal-behaviour.md
          - guides/reliability.md
          - guides/systems.md
          - guides/life-extension.md
          - guides/test-size.md
          - guides/experts.md
          - guides/python.md
      - The server:
          - guides/server.md
          - guides/compose.md
          - guides/access.md
          - guides/operations.md
          - guides/grafana.md
          - guides/several-servers.md
  - Concepts:
      - concepts/machines.md
      - concepts/screening.md
      - concepts/condition.md
      - concepts/alerts.md
      - concepts/large-sites.md
      - concepts/glossary.md
  - Reference:
      - Commands and programs:
          - reference/commands.md
          - reference/python.md
          - reference/api.md
          - reference/routes.md
          - reference/notices.md
          - reference/mqtt.md
          - reference/influxdb.md
      - Files:
          - reference/tables.md
          - reference/sheets.md
          - reference/waveforms.md
          - reference/models.md
      - Configuration:
          - reference/settings.md
          - reference/kinds.md
          - reference/agent.md
          - reference/devices.md
      - For developers:
          - architecture.md
          - translating.md
  - Methods and figures:
      - Life and work:
          - methods/forecasts.md
          - methods/false-alerts.md
          - methods/planning.md
          - methods/fault-search.md
          - methods/reliability.md
      - Diagnosis:
          - methods/gas.md
          - methods/oil.md
          - methods/health.md
          - methods/thermal.md
          - methods/bearings.md
          - methods/motors.md
          - methods/normal-behaviour.md
      - Evidence:
          - methods/speed.md
          - methods/durability.md
          - methods/tested.md
          - methods/public-data.md
