"""The `.bn` language: text -> tokens -> syntax trees -> Model, and back to text."""
