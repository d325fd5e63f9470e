"""One call's clock, threads, progress and statistics."""
