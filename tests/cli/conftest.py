import shlex
from pathlib import Path

import pytest

from fastflow.cli.main import main


@pytest.fixture
def run(request, tmp_path, monkeypatch, capsys):
    """The command's exit code and output, in a folder with the test module's FILES."""
    monkeypatch.chdir(tmp_path)
    for name, text in request.module.FILES.items():
        Path(name).write_bytes(text.encode())
    return lambda line: (main(shlex.split(line)), *capsys.readouterr())
