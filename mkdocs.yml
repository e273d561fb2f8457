site_name: chainsim
site_dir: build/site
theme: { name: readthedocs, highlightjs: false }  # So that the site works offline.
extra_css: [site.css]
markdown_extensions: [sane_lists]
validation: { anchors: warn, omitted_files: warn }
exclude_docs: |
  *.py
  __pycache__/
nav:
  - Start: [index.md, tutorial.md, glossary.md]
  - How to:
      - guides/scenarios.md
      - guides/networks.md
      - guides/data.md
      - guides/planning.md
      - guides/shortages.md
      - guides/measuring.md
      - guides/optimizing.md
      - guides/exact.md
      - guides/shelf_life.md
      - guides/two_suppliers.md
      - guides/environments.md
      - guides/debugging.md
      - guides/components.md
      - guides/experiments.md
      - guides/upgrading.md
  - Reference:
      - reference/keys.md
      - reference/commands.md
      - reference/python.md
      - reference/interfaces.md
      - reference/conventions.md
      - reference/methods.md
      - reference/forecasters.md
      - reference/reports.md
      - reference/limits.md
  - Background:
      - background/architecture.md
      - background/performance.md
  - Results:
      - results/plan_beside_lightgbm.md
      - results/plan_on_further_data.md
      - results/shortages.md
      - results/intervals.md
      - results/exports.md
      - results/reading.md
  - Replications:
      - replications/chapter2.md
      - replications/chapter3.md
      - replications/chapter4.md
      - replications/prak.md
      - replications/babai.md
      - replications/trapero.md
      - replications/perishables.md
      - replications/dual_sourcing.md
      - replications/methods.md
      - replications/retailers.md
      - replications/orange_juice.md
