"""Text, JSON, CSV and plots of the studies."""
