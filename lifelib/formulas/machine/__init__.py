"""A small interpreter that runs a formula on short arrays, several values to an instruction.

NumPy spends a microsecond on each call, and on most processors takes logarithms and exponentials
one at a time. Compiling each formula would cost more than a fit. So LLVM compiles one interpreter
for this processor, once in a process, and a formula is a list of its instructions.

- `operations` has the arithmetic, written with `vectors`.
- ``interpreter.ll`` steps through the instructions, and moves values to and from arrays.
- `ufuncs` compiles both and hands them to NumPy, which checks shapes and broadcasts.
- `program` turns a graph into instructions.
"""
