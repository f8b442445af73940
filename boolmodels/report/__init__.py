"""Results to text, JSON, CSV, plots and HTML. Renderers compute nothing."""
