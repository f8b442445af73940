- id: boolmodels-fmt
  name: boolmodels fmt
  description: Lay out .bn files in the canonical way.
  entry: boolmodels fmt
  language: python
  files: (?i)\.bn$

- id: boolmodels-check
  name: boolmodels check
  description: Verify that Boolean network models parse and meet their expectations.
  entry: boolmodels check
  language: python
  files: (?i)\.(bn|bnet|booleannet|sbml|aeon|z?ginml|cnet)$
  # One analysis already uses every core.
  require_serial: true
