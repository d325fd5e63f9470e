"""The kernels' cache in unusual installations, forks during loading, and no compiler at all."""

import ast
import os
import shutil
import subprocess
from pathlib import Path

import pytest
from fastflow.kernels.compiler.cache import imported_files

import fastflow

from ..instances import python

KERNELS = Path(fastflow.kernels.__file__).parent
SMALL_SOLVE = (
    "import fastflow; print(fastflow.shortest_paths([0], [1], [7], sources=[0]).distance[0])"
)
COUNT_COMPILES = """
import numpy as np
from fastflow.kernels.compiler import jit
from fastflow.kernels.laplacian import products
compiled = []
jit.compile_listeners.append(compiled.append)
assert products.dot(np.ones(2), np.ones(2)) == 2
print(len(compiled))
"""


def installed_copy(folder):
    """The package in `folder`, and an environment whose only other cache folder is unusable."""
    skip = shutil.ignore_patterns("__pycache__")
    shutil.copytree(Path(fastflow.__file__).parent, folder / "fastflow", ignore=skip)
    shutil.copytree(KERNELS, folder / "fastflow/kernels", ignore=skip, dirs_exist_ok=True)
    (folder / "no folder").touch()
    places = dict.fromkeys(("HOME", "XDG_CACHE_HOME"), str(folder / "no folder"))
    return {"cwd": folder, "env": os.environ | places | {"NUMBA_CACHE_DIR": ""}}


def test_an_install_where_no_cache_can_be_written(tmp_path):
    options = installed_copy(tmp_path)
    for package in tmp_path.rglob("__init__.py"):
        package.with_name("__pycache__").touch()  # unlike permissions, this stops root too
    assert python(SMALL_SOLVE, **options) == "[0 7]"
    assert not list(tmp_path.rglob("*.nbi"))


def test_only_needed_kernels_compile_and_an_edited_callee_compiles_again(tmp_path):
    options = installed_copy(tmp_path)
    logged = "import logging, sys; logging.basicConfig(level='INFO', stream=sys.stdout); "

    def compiled():
        return python(logged + SMALL_SOLVE, **options).count("compiling the kernel")

    first = compiled()
    assert 0 < first < 10
    assert compiled() == 0
    with open(tmp_path / "fastflow/kernels/structures/heap.py", "a") as file:
        file.write("# edited\n")
    assert 0 < compiled() < first


def test_the_key_of_the_cache_follows_every_import_among_kernels():
    paths = list(KERNELS.rglob("*.py"))
    assert len(paths) > 50
    for path in paths:
        nodes = ast.walk(ast.parse(path.read_bytes()))
        imports = [node for node in nodes if isinstance(node, ast.ImportFrom) and node.level]
        followed = imported_files(path, path.read_bytes())
        assert len(followed) == sum(node.names[0].name != "loading" for node in imports), path
        assert set(followed) <= set(paths), path


def test_a_warmed_cache_serves_when_it_is_read_only_and_its_times_have_changed(tmp_path):
    options = installed_copy(tmp_path)
    assert python(COUNT_COMPILES, **options) == "1"
    for path in tmp_path.rglob("*.py"):
        os.utime(path, (0, 0))
    as_user = ["setpriv", "--bounding-set=-dac_override", "--inh-caps=-dac_override"]
    subprocess.run(["chmod", "-R", "a-w", tmp_path / "fastflow"], check=True)
    try:
        assert python(COUNT_COMPILES, as_user * (os.getuid() == 0), **options) == "0"
    finally:
        subprocess.run(["chmod", "-R", "u+w", tmp_path / "fastflow"], check=True)


@pytest.mark.parametrize("is_emptied", [False, True])
def test_a_damaged_cache_heals(is_emptied, tmp_path):
    options = installed_copy(tmp_path)
    python(COUNT_COMPILES, **options)
    (path,) = tmp_path.rglob("*.nbi")
    content = path.read_bytes()
    middle = len(content) // 2
    path.write_bytes(b"" if is_emptied else content[:middle] + b"?" * 64 + content[middle + 64 :])
    assert [python(COUNT_COMPILES, **options) for _ in range(2)] == ["1", "0"]


def test_warmed_kernels_serve_beside_a_chosen_folder(tmp_path):
    options = installed_copy(tmp_path)
    chosen = options | {"env": options["env"] | {"NUMBA_CACHE_DIR": str(tmp_path / "chosen")}}
    assert [python(COUNT_COMPILES, **options), python(COUNT_COMPILES, **chosen)] == ["1", "0"]
    python(SMALL_SOLVE, **chosen)
    assert list((tmp_path / "chosen").rglob("*.nbi"))


TWO_WIDTHS = """
from .compiler.jit import kernel_in_two_types, subroutine
from .structures.residual import Slots

@subroutine
def follow(slots, index):  # recursive, so that it keeps a symbol of its own
    if index <= 0:
        return slots[0].room + 0
    return follow(slots, index - 1) * follow(slots, index - 2) + slots[0].room

@kernel_in_two_types(lambda slots: slots.itemsize == 16)
def total(slots: Slots) -> int:
    return follow(slots, len(slots))
"""


def test_kernels_from_different_processes_load_together(tmp_path):
    """Each process gives the same symbols to its first kernel, whichever width that has."""
    options = installed_copy(tmp_path)
    (tmp_path / "fastflow/kernels/widths.py").write_text(TWO_WIDTHS)
    code = """
import numpy as np
from fastflow.kernels import widths
from fastflow.kernels.structures import residual
for kind in {}:
    slots = np.zeros(2, getattr(residual, kind))
    slots["room"] = 2
    print(widths.total(slots))
"""
    wide, narrow = "SLOT", "NARROW_SLOT"
    for order in ([wide], [narrow], [wide, narrow], [narrow, wide]):
        assert python(code.format(order), **options).split() == ["14"] * len(order)


def test_a_cached_kernel_needs_no_compiler_and_still_checks_its_arguments(tmp_path):
    options = {"env": os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}}
    python(COUNT_COMPILES, **options)
    misuse = """
import sys
print("numba.np.linalg" in sys.modules)
try: products.dot(np.ones(2, int), np.ones(2))
except TypeError: print("refused")
"""
    assert python(COUNT_COMPILES + misuse, **options).split() == ["0", "False", "refused"]


@pytest.mark.parametrize(
    "change",
    [
        "import numba.misc.appdirs; del numba.misc.appdirs.AppDirs",
        "del numba._dynfunc; sys.modules['numba._dynfunc'] = None",
    ],
)
def test_numbas_public_cache_serves_if_its_private_parts_change(change, tmp_path):
    code = f"import numba, sys; from numba.core import codegen; {change}; {SMALL_SOLVE}"
    assert python(code, env=os.environ | {"NUMBA_CACHE_DIR": str(tmp_path)}) == "[0 7]"
    assert list(tmp_path.rglob("*.nbc"))  # which only Numba writes


@pytest.mark.skipif(not hasattr(os, "fork"), reason="needs fork")
@pytest.mark.parametrize("delay", [0.02, 0.2, 0.5])
def test_a_child_forked_while_a_thread_is_loading(delay):
    code = f"""
import fastflow, multiprocessing, threading, time
def job(): fastflow.min_cost_flow([0, 0, 1], [1, 2, 2], [1, 5, 1], capacity=2, supply=[3, 0, -3])
thread = threading.Thread(target=job); thread.start(); time.sleep({delay})
child = multiprocessing.get_context("fork").Process(target=job); child.start()
thread.join(); child.join(100); print(child.exitcode); child.kill()
"""
    assert python(code) == "0"


def test_every_engine_runs_without_the_compiler():
    options = {"env": os.environ | {"NUMBA_DISABLE_JIT": "1"}, "cwd": Path(__file__).parents[2]}
    code = "from tests.engine_tour import tour; print(tour())"
    assert python(code, **options) == python(code, cwd=options["cwd"])
