"""A likelihood, its fit, estimands of that fit, and their bounds. They know no kind of data."""
