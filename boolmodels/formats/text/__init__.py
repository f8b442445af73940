"""What the line-by-line formats share: rows, formulas, and plain logic as text."""
