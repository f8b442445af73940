site_name: boolmodels
strict: true
use_directory_urls: false
exclude_docs: "*.py"
theme:
  name: readthedocs
  highlightjs: false
plugins: [search]
markdown_extensions:
  - pymdownx.highlight: {noclasses: true}
  - pymdownx.superfences
validation:
  omitted_files: warn
  anchors: warn
nav:
  - index.md
  - Ask a model: [phenotypes.md, analyze.md, graph.md, timecourse.md, reach.md, mutants.md, control.md, asynchronous.md, attractors.md]
  - Write a model: [language.md, editor.md, formats.md, switching.md, libraries.md]
  - Python: [python.md, reference.md]
  - Physics: [random.md, paper.md]
  - Look up: [commands.md, methods.md, symbolic.md, performance.md, comparison.md, internals.md, architecture.md]
