"""Compiles the interpreter for this processor, and makes NumPy's generalised ufuncs of it."""

import ctypes
import inspect
import threading
from collections.abc import Callable
from functools import cache
from importlib import resources
from string import Template
from typing import TYPE_CHECKING

import numpy as np

from .operations import OPERATIONS
from .vectors import REALS, Vector

if TYPE_CHECKING:
    from llvmlite.binding import ExecutionEngine, ModuleRef, TargetMachine

CHUNK = 128  # values at a time, so that a formula's registers fit the first cache
_LEAST_FACTOR = 1e-300 ** (8 / CHUNK)  # a lane's product of such numbers cannot underflow
_MOVES = ("constant", "load", "store", "fold", "total")
#: The place of each instruction in the interpreter's table.
CODES = {key: code for code, key in enumerate([*_MOVES, *OPERATIONS])}

# An operation has the register of its result in field 0, and then those of its arguments.
_OPERATION = Template("""
define internal i64 @$name(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
entry:
  %result = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  $registers
  br label %vector
vector:
  %i = phi i64 [0, %entry], [%next, %vector]
  $arithmetic
  %to = getelementptr double, ptr %result, i64 %i
  store <8 x double> $value, ptr %to
  %next = add i64 %i, 8
  %more = icmp slt i64 %next, %length
  br i1 %more, label %vector, label %done
done:
  ret i64 %length
}
""")
_lock = threading.Lock()


def _operation(name: str, function: Callable[..., Vector]) -> str:
    registers, listing, arguments = [], [], []
    for j in range(len(inspect.signature(function).parameters)):
        registers.append(f"%r{j} = call ptr @register(ptr %fields, i64 {2 * j + 1}, ptr %scratch)")
        registers.append(f"%m{j} = call i64 @item(ptr %fields, i64 {2 * j + 2})")
        listing.append(f"%a{j} = call {REALS} @read(ptr %r{j}, i64 %m{j}, i64 %i)")
        arguments.append(Vector(listing, f"%a{j}"))
    value = function(*arguments).name
    return _OPERATION.substitute(
        name=name, registers="\n  ".join(registers), arithmetic="\n  ".join(listing), value=value
    )


def _assembly() -> str:
    """The whole interpreter. It calls no library."""
    arithmetic = {f"operation{CODES[key]}": function for key, function in OPERATIONS.items()}
    table = ", ".join(f"ptr @{name}" for name in [*_MOVES, *arithmetic])
    text = resources.files(__package__).joinpath("interpreter.ll").read_text(encoding="utf-8")
    return (
        Template(text).substitute(CHUNK=CHUNK, LEAST_FACTOR=f"{_LEAST_FACTOR:e}")
        + "".join(_operation(*each) for each in arithmetic.items())
        + f"@instructions = internal constant [{len(CODES)} x ptr] [{table}]\n"
    )


def module_for(machine: "TargetMachine") -> "ModuleRef":
    """The interpreter with its small functions inlined. It gains nothing from other passes."""
    import llvmlite.binding as llvm

    module, passes = llvm.parse_assembly(_assembly()), llvm.create_new_module_pass_manager()
    module.triple, module.data_layout = machine.triple, str(machine.target_data)
    passes.add_always_inliner_pass()
    passes.run(module, llvm.create_pass_builder(machine, llvm.create_pipeline_tuning_options()))
    return module


@cache
def _engine() -> "ExecutionEngine":
    import llvmlite.binding as llvm

    llvm.check_jit_execution()  # a clear error, if the system forbids it
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(
        llvm.get_host_cpu_name(), llvm.get_host_cpu_features().flatten(), opt=1, jit=True
    )
    engine = llvm.create_mcjit_compiler(module_for(machine), machine)
    engine.finalize_object()
    return engine


def _permanent(data: bytes) -> int:
    """The address of a copy that is never freed, since a ufunc keeps only pointers."""
    allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.c_size_t)
    address = allocate(("PyMem_RawMalloc", ctypes.pythonapi))(len(data) + 1)
    return ctypes.memmove(address, data + b"\0", len(data) + 1)


@cache
def ufunc(loop: str, signature: str, types: str) -> np.ufunc:
    """One of the interpreter's loops. ``types`` has NumPy's letter for each input and the output.

    NumPy's C interface is a table of functions, whose order is fixed within a major version.
    """
    with _lock:
        function = ctypes.c_void_p(_engine().get_function_address(loop))
    pointer, number = ctypes.c_void_p, ctypes.c_int
    open_capsule = ctypes.PYFUNCTYPE(ctypes.POINTER(pointer), ctypes.py_object, pointer)
    capsule = np._core._multiarray_umath._UFUNC_API  # type: ignore[attr-defined]  # noqa: SLF001
    table = open_capsule(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, None)
    from_func_and_data_and_signature = ctypes.PYFUNCTYPE(
        ctypes.py_object, *[pointer] * 3, *[number] * 4, pointer, pointer, number, ctypes.c_char_p
    )(table[31])
    arrays = bytes(function), bytes(pointer()), bytes(np.dtype(letter).num for letter in types)
    loops, inputs, outputs, no_identity = 1, len(types) - 1, 1, -1
    return from_func_and_data_and_signature(
        *map(_permanent, arrays),
        *(loops, inputs, outputs, no_identity),
        *(_permanent(b"formula"), None, 0, signature.encode()),
    )
