def pytest_make_parametrize_id(val, argname):
    """File contents make no id: a gzip header holds the time, so workers would disagree on it."""
    return argname if isinstance(val, bytes) or (isinstance(val, str) and "\n" in val) else None
