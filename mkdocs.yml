site_name: boolmodels
strict: true
use_directory_urls: false
exclude_docs: "*.py"
theme:
  name: readthedocs
  highlightjs: false
extra_css: [tables.css]
plugins: [search]
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Begin: [phenotypes.md, experiments.md, switching.md, glossary.md]
  - Ask a model: [analyze.md, attractors.md, pret.md, timecourse.md, simulate.md, reach.md, mutants.md, control.md, graph.md]
  - Trust a result: [asynchronous.md, accuracy.md]
  - Write a model: [language.md, editor.md, formats.md, libraries.md]
  - Python: [python.md, reference.md]
  - Physics: [random.md, paper.md]
  - Look up: [commands.md, data.md, comparison.md, upgrading.md]
  - Inside: [performance.md, internals.md, architecture.md]
