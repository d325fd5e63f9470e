"""A compiled kernel as plain data, and how to call it again. This uses Numba's private parts.

Numba's own way first imports the whole compiler, and then builds for each kernel what is needed to
link it into another. No kernel calls another, so loading the object file is enough.
"""

import ctypes
import functools
import sys
from types import SimpleNamespace
from typing import Any, NamedTuple

import llvmlite
import numba
import numpy as np
from llvmlite import binding
from numba import _dynfunc
from numba.core.registry import cpu_target

_engines: list[tuple[Any, set[str]]] = []  # each with the functions that it holds


class MachineCode(NamedTuple):
    object_file: bytes
    entry: str  # the symbol that takes Python's arguments
    imports: tuple[str, ...]
    functions: frozenset[str]  # the symbols of those that it defines
    environment: str  # the global through which the entry finds its constants
    constants: list[Any]


@functools.cache
def toolchain() -> str:
    """All that machine code depends on, apart from its source."""
    versions = sys.version, numba.__version__, llvmlite.__version__, np.__version__
    processor = cpu_target.target_context.codegen().magic_tuple()
    return repr((versions, processor, bool(numba.config.BOUNDSCHECK)))


def extract(dispatcher: Any) -> MachineCode:
    (compiled,) = dispatcher.overloads.values()
    library, module = compiled.library, compiled.library._final_module
    if library.has_dynamic_globals:
        raise ValueError("the kernel holds addresses of this process")
    symbols = (*module.functions, *module.global_variables)
    declared = (symbol.name for symbol in symbols if symbol.is_declaration)
    return MachineCode(
        object_file=library._get_compiled_object(),
        entry=compiled.fndesc.llvm_cpython_wrapper_name,
        imports=tuple(name for name in declared if not name.startswith("llvm.")),
        functions=frozenset(one.name for one in module.functions if not one.is_declaration),
        environment=compiled.environment.env_name,
        constants=list(compiled.environment.consts),
    )


def install(code: MachineCode, dispatcher: Any, signature: tuple[Any, ...]) -> None:
    """The dispatcher still checks the types of each call's arguments."""
    engine, function = _engine_for(code.functions), dispatcher.py_func
    if missing := [name for name in code.imports if not _is_known(name)]:
        raise LookupError(f"the kernel needs {missing}")  # LLVM would end the process
    engine.add_object_file(binding.ObjectFileRef.from_data(code.object_file))
    engine.finalize_object()
    address = engine.get_function_address(code.entry)
    slot = engine.get_global_value_address(code.environment)
    if not (address and slot):
        raise LookupError(f"the object file lacks {code.entry}")
    module, name = sys.modules[function.__module__], function.__name__
    environment = _dynfunc.Environment(vars(module))
    environment.consts.extend(code.constants)
    ctypes.c_void_p.from_address(slot).value = id(environment)
    entry = _dynfunc.make_function(module, name, "", address, environment, (engine,))
    arguments = SimpleNamespace(args=signature)
    dispatcher.add_overload(
        SimpleNamespace(signature=arguments, entry_point=entry, objectmode=False)
    )


@functools.cache
def _is_known(symbol: str) -> bool:
    return bool(binding.address_of_symbol(symbol))


def _engine_for(functions: frozenset[str]) -> Any:
    """One that holds none of these symbols yet. A new one costs a millisecond.

    Numba's symbols hold counters of the process that compiled them, so one name can mean different
    code in two files, and the linker would keep only the first.
    """
    for engine, taken in _engines:
        if taken.isdisjoint(functions):
            taken.update(functions)
            return engine
    machine = binding.Target.from_triple(binding.get_process_triple()).create_target_machine()
    engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
    _engines.append((engine, set(functions)))
    return engine
