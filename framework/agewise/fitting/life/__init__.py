"""Life data: the censored likelihood, its fast solver, and simulating a test."""
