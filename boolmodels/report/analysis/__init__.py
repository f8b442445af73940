"""The renderers of an analysis: terminal, JSON, CSV and plot."""
