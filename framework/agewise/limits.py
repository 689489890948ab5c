"""How large an input may be. Each limit is well above real use, and beyond it the refusal is quick."""

MOST_ROWS = 10_000_000
MOST_COLUMNS = 20_000
MOST_BYTES = 1_000_000_000
"""Of a data file, once it is decompressed."""
MOST_CELLS = 50_000_000
"""In a worksheet, once its empty rows and columns are left out."""
MOST_STUDY_BYTES = 10_000_000
MOST_NESTING = 32
MOST_ANALYSES = 200
MOST_ITEMS = 10_000
"""In a list of settings."""
MOST_CANDIDATES = 1000
MOST_LABELS = 24
"""Modes of failure, or groups, in one life test."""
MOST_REPLICATES = 1_000_000
