"""Writes LLVM's assembly language from arithmetic on vectors of eight numbers."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from typing import TypeAlias

REALS, INTEGERS, TRUTHS = "<8 x double>", "<8 x i64>", "<8 x i1>"
Operand: TypeAlias = "Vector | float"


def bits_of(number: float) -> int:
    return int.from_bytes(struct.pack("<d", number), "little", signed=True)


@dataclass(eq=False)
class Vector:
    """A named value. Each operation on it adds a line to ``listing``, and simplifies nothing."""

    listing: list[str]
    name: str
    kind: str = REALS

    def _emit(self, instruction: str, kind: str) -> Vector:
        name = f"%v{len(self.listing)}"
        self.listing.append(f"{name} = {instruction}")
        return Vector(self.listing, name, kind)

    def _like(self, other: Operand, kind: str = "") -> Vector:
        if isinstance(other, Vector):
            return other
        if (kind or self.kind) == INTEGERS:
            return Vector(self.listing, f"splat (i64 {other})", INTEGERS)
        return Vector(self.listing, f"splat (double 0x{bits_of(other) % 2**64:016X})")

    def _binary(self, instruction: str, other: Operand, kind: str = "") -> Vector:
        prefix, name = "f" * (self.kind == REALS), self._like(other).name
        return self._emit(
            f"{prefix}{instruction} {self.kind} {self.name}, {name}", kind or self.kind
        )

    def call(self, intrinsic: str, *others: Operand) -> Vector:
        arguments = ", ".join(f"{REALS} {self._like(each).name}" for each in (self, *others))
        return self._emit(f"call {REALS} @llvm.{intrinsic}.v8f64({arguments})", REALS)

    def times_plus(self, factor: Operand, term: Operand) -> Vector:
        """With one rounding, if the processor can."""
        return self.call("fmuladd", factor, term)

    def compared(self, relation: str, other: Operand) -> Vector:
        """By one of LLVM's relations: with a NaN, ``olt`` is false and ``ult`` is true."""
        return self._binary(f"cmp {relation}", other, TRUTHS)

    def choose(self, yes: Operand, no: Operand) -> Vector:
        first, second = (self._like(each, REALS).name for each in (yes, no))
        return self._emit(f"select {TRUTHS} {self.name}, {REALS} {first}, {REALS} {second}", REALS)

    def reinterpreted(self) -> Vector:
        """The bits of doubles as integers, or the reverse."""
        kind = INTEGERS if self.kind == REALS else REALS
        return self._emit(f"bitcast {self.kind} {self.name} to {kind}", kind)

    def __add__(self, other: Operand) -> Vector:
        return self._binary("add", other)

    def __sub__(self, other: Operand) -> Vector:
        return self._binary("sub", other)

    def __mul__(self, other: Operand) -> Vector:
        return self._binary("mul", other)

    def __truediv__(self, other: Operand) -> Vector:
        return self._binary("div", other)

    def __neg__(self) -> Vector:
        return self._emit(f"fneg {REALS} {self.name}", REALS)

    def __and__(self, other: Operand) -> Vector:
        return self._binary("and", other)

    def __or__(self, other: Operand) -> Vector:
        return self._binary("or", other)

    def __lshift__(self, places: int) -> Vector:
        return self._binary("shl", places)

    def __rshift__(self, places: int) -> Vector:
        return self._binary("lshr", places)

    def __lt__(self, other: Operand) -> Vector:
        return self.compared("olt", other)

    def __gt__(self, other: Operand) -> Vector:
        return self.compared("ogt", other)
