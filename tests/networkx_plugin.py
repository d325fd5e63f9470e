"""A pytest plugin for NetworkX's own suite: it prints how many calls reached each function."""

import json
import logging
from collections import Counter

calls = Counter()


class _Count(logging.Handler):
    def emit(self, record):
        calls[record.getMessage()] += 1


logger = logging.getLogger("fastflow.networkx")
logger.setLevel(logging.DEBUG)
logger.addHandler(_Count())


def pytest_terminal_summary(terminalreporter):
    failed = [report.nodeid.split("::")[-1] for report in terminalreporter.stats.get("failed", [])]
    passed = len(terminalreporter.stats.get("passed", []))
    terminalreporter.write_line(json.dumps({"calls": calls, "failed": failed, "passed": passed}))
