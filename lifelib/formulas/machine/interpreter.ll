; The interpreter, in LLVM's assembly language. ufuncs.py adds the arithmetic, and the table
; of instructions.
;
; A program runs once for each chunk of values. An instruction is eight integers: its place in the
; table, then its fields. It returns how many values the next is to work on.
; A register is an index into the scratch space. Where one vector serves a whole chunk, the
; register has a mask of 0, and else of -1.

; The row, the chunk's start in it, what NumPy passed (operands, sizes, and steps in bytes), and
; the chunk's length.
%Place = type { i64, i64, ptr, ptr, ptr, i64 }

; What NumPy calls. Operand 0 is the program and operand 1 the scratch space. The sizes are those
; of NumPy's loop, of these two, and then of the others. Here the loop runs along the values.
define void @elementwise(ptr %operands, ptr %sizes, ptr %steps, ptr %unused) nounwind {
  %width = load i64, ptr %sizes
  call void @run(ptr %operands, ptr %sizes, ptr %steps, i64 1, i64 %width)
  ret void
}

; Here it runs along operand 2, whose entries are rows of operand 3.
define void @summed(ptr %operands, ptr %sizes, ptr %steps, ptr %unused) nounwind {
  %rows = load i64, ptr %sizes
  %width = call i64 @item(ptr %sizes, i64 4)
  call void @run(ptr %operands, ptr %sizes, ptr %steps, i64 %rows, i64 %width)
  ret void
}

define internal i64 @item(ptr %array, i64 %index) nounwind alwaysinline {
  %at = getelementptr i64, ptr %array, i64 %index
  %item = load i64, ptr %at
  ret i64 %item
}

; The register that a field names. Its mask, if it has one, is in the next field.
define internal ptr @register(ptr %fields, i64 %field, ptr %scratch) nounwind alwaysinline {
  %index = call i64 @item(ptr %fields, i64 %field)
  %register = getelementptr double, ptr %scratch, i64 %index
  ret ptr %register
}

define internal <8 x double> @read(ptr %register, i64 %mask, i64 %i) nounwind alwaysinline {
  %index = and i64 %i, %mask
  %at = getelementptr double, ptr %register, i64 %index
  %vector = load <8 x double>, ptr %at
  ret <8 x double> %vector
}

define internal void @run(ptr %operands, ptr %sizes, ptr %steps, i64 %rows, i64 %width) nounwind {
entry:
  %place = alloca %Place
  %p0 = insertvalue %Place poison, ptr %operands, 2
  %p1 = insertvalue %Place %p0, ptr %sizes, 3
  %p2 = insertvalue %Place %p1, ptr %steps, 4
  %program = load ptr, ptr %operands
  %size = call i64 @item(ptr %sizes, i64 1)
  %end = getelementptr i64, ptr %program, i64 %size
  %space = call i64 @item(ptr %operands, i64 1)
  %past = add i64 %space, 63
  %aligned = and i64 %past, -64
  %scratch = inttoptr i64 %aligned to ptr
  br label %chunk
chunk:
  %row = phi i64 [0, %entry], [%next.row, %advance]
  %start = phi i64 [0, %entry], [%next.start, %advance]
  %left = sub i64 %width, %start
  %length = call i64 @llvm.smin.i64(i64 %left, i64 $CHUNK)
  %rows.left = sub i64 %rows, %row
  %work = call i64 @llvm.smin.i64(i64 %rows.left, i64 %left)
  %p3 = insertvalue %Place %p2, i64 %row, 0
  %p4 = insertvalue %Place %p3, i64 %start, 1
  %p5 = insertvalue %Place %p4, i64 %length, 5
  store %Place %p5, ptr %place
  %has.work = icmp sgt i64 %work, 0
  br i1 %has.work, label %instruction, label %done
instruction:
  %at = phi ptr [%program, %chunk], [%next, %instruction]
  %count = phi i64 [%length, %chunk], [%next.count, %instruction]
  %code = load i64, ptr %at
  %entry.at = getelementptr ptr, ptr @instructions, i64 %code
  %function = load ptr, ptr %entry.at
  %fields = getelementptr i64, ptr %at, i64 1
  %next.count = call i64 %function(ptr %fields, ptr %scratch, i64 %count, ptr %place)
  %next = getelementptr i64, ptr %at, i64 8
  %more = icmp ult ptr %next, %end
  br i1 %more, label %instruction, label %advance
advance:
  %reached = add i64 %start, %length
  %is.over = icmp eq i64 %reached, %width
  %carry = zext i1 %is.over to i64
  %next.row = add i64 %row, %carry
  %next.start = select i1 %is.over, i64 0, i64 %reached
  br label %chunk
done:
  ret void
}

; The chunk's first value in an array, and the step to its next. Fields 3 to 6 are the operand, the
; line in it, and which of NumPy's steps lead to the next line and to the next value. Line -1 is
; the one that operand 2 names.
define internal { ptr, i64 } @locate(ptr %fields, ptr %place) nounwind alwaysinline {
entry:
  %p = load %Place, ptr %place
  %row = extractvalue %Place %p, 0
  %start = extractvalue %Place %p, 1
  %operands = extractvalue %Place %p, 2
  %sizes = extractvalue %Place %p, 3
  %steps = extractvalue %Place %p, 4
  %given = call i64 @item(ptr %fields, i64 4)
  %is.named = icmp slt i64 %given, 0
  br i1 %is.named, label %named, label %known
named:
  %name.at = call ptr @row.of(ptr %operands, ptr %steps, i64 2, i64 %row)
  %name = load i64, ptr %name.at
  %height = call i64 @item(ptr %sizes, i64 3)
  %last = sub i64 %height, 1
  %within = call i64 @llvm.umin.i64(i64 %name, i64 %last)
  br label %known
known:
  %line = phi i64 [%given, %entry], [%within, %named]
  %operand = call i64 @item(ptr %fields, i64 3)
  %line.step.index = call i64 @item(ptr %fields, i64 5)
  %step.index = call i64 @item(ptr %fields, i64 6)
  %line.step = call i64 @item(ptr %steps, i64 %line.step.index)
  %step = call i64 @item(ptr %steps, i64 %step.index)
  %down = mul i64 %line, %line.step
  %across = mul i64 %start, %step
  %offset = add i64 %down, %across
  %base = call ptr @row.of(ptr %operands, ptr %steps, i64 %operand, i64 %row)
  %first = getelementptr i8, ptr %base, i64 %offset
  %r0 = insertvalue { ptr, i64 } poison, ptr %first, 0
  %r1 = insertvalue { ptr, i64 } %r0, i64 %step, 1
  ret { ptr, i64 } %r1
}

define internal ptr @row.of(ptr %operands, ptr %steps, i64 %operand, i64 %row) nounwind alwaysinline {
  %base.at = getelementptr ptr, ptr %operands, i64 %operand
  %base = load ptr, ptr %base.at
  %step = call i64 @item(ptr %steps, i64 %operand)
  %offset = mul i64 %row, %step
  %at = getelementptr i8, ptr %base, i64 %offset
  ret ptr %at
}

define internal <8 x double> @repeated(ptr %at) nounwind alwaysinline {
  %value = load <1 x double>, ptr %at, align 8
  %vector = shufflevector <1 x double> %value, <1 x double> poison, <8 x i32> zeroinitializer
  ret <8 x double> %vector
}

; Puts field 2, which is a double, in a register of one vector.
define internal i64 @constant(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
  %from = getelementptr i64, ptr %fields, i64 2
  %vector = call <8 x double> @repeated(ptr %from)
  %to = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  store <8 x double> %vector, ptr %to
  ret i64 %length
}

; Fills a register from an array. The lanes beyond the chunk repeat its last value.
define internal i64 @load(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
entry:
  %source = call { ptr, i64 } @locate(ptr %fields, ptr %place)
  %first = extractvalue { ptr, i64 } %source, 0
  %step = extractvalue { ptr, i64 } %source, 1
  %register = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  %mask = call i64 @item(ptr %fields, i64 1)
  %last = sub i64 %length, 1
  %needed = and i64 %last, %mask
  %whole = and i64 %length, -8
  %is.dense = icmp eq i64 %step, 8
  %dense.end = select i1 %is.dense, i64 %whole, i64 0
  %is.level = icmp eq i64 %step, 0
  br label %vector
vector:
  %i = phi i64 [0, %entry], [%next, %put]
  %offset = mul i64 %i, %step
  %from = getelementptr i8, ptr %first, i64 %offset
  %is.whole = icmp slt i64 %i, %dense.end
  br i1 %is.whole, label %dense, label %other
dense:
  %copied = load <8 x double>, ptr %from, align 8
  %ahead = getelementptr double, ptr %from, i64 $CHUNK
  call void @llvm.prefetch.p0(ptr %ahead, i32 0, i32 2, i32 1)
  br label %put
other:
  br i1 %is.level, label %level, label %apart
level:
  %same = call <8 x double> @repeated(ptr %from)
  br label %put
apart:
  %room = sub i64 %last, %i
  %lanes.1 = call <8 x double> @lane(<8 x double> poison, i64 0, ptr %from, i64 %step, i64 %room)
  %lanes.2 = call <8 x double> @lane(<8 x double> %lanes.1, i64 1, ptr %from, i64 %step, i64 %room)
  %lanes.3 = call <8 x double> @lane(<8 x double> %lanes.2, i64 2, ptr %from, i64 %step, i64 %room)
  %lanes.4 = call <8 x double> @lane(<8 x double> %lanes.3, i64 3, ptr %from, i64 %step, i64 %room)
  %lanes.5 = call <8 x double> @lane(<8 x double> %lanes.4, i64 4, ptr %from, i64 %step, i64 %room)
  %lanes.6 = call <8 x double> @lane(<8 x double> %lanes.5, i64 5, ptr %from, i64 %step, i64 %room)
  %lanes.7 = call <8 x double> @lane(<8 x double> %lanes.6, i64 6, ptr %from, i64 %step, i64 %room)
  %lanes.8 = call <8 x double> @lane(<8 x double> %lanes.7, i64 7, ptr %from, i64 %step, i64 %room)
  br label %put
put:
  %values = phi <8 x double> [%copied, %dense], [%same, %level], [%lanes.8, %apart]
  %to = getelementptr double, ptr %register, i64 %i
  store <8 x double> %values, ptr %to
  %next = add i64 %i, 8
  %more = icmp sle i64 %next, %needed
  br i1 %more, label %vector, label %done
done:
  ret i64 %length
}

; Puts in one lane the value that many steps on, or the last if there is no room for so many.
define internal <8 x double> @lane(<8 x double> %lanes, i64 %lane, ptr %from, i64 %step, i64 %room) nounwind alwaysinline {
  %index = call i64 @llvm.smin.i64(i64 %lane, i64 %room)
  %offset = mul i64 %index, %step
  %at = getelementptr i8, ptr %from, i64 %offset
  %value = load double, ptr %at
  %result = insertelement <8 x double> %lanes, double %value, i64 %lane
  ret <8 x double> %result
}

; Copies a register to an array.
define internal i64 @store(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
entry:
  %target = call { ptr, i64 } @locate(ptr %fields, ptr %place)
  %first = extractvalue { ptr, i64 } %target, 0
  %step = extractvalue { ptr, i64 } %target, 1
  %register = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  %mask = call i64 @item(ptr %fields, i64 1)
  br label %value
value:
  %i = phi i64 [0, %entry], [%next, %value]
  %to = phi ptr [%first, %entry], [%beyond, %value]
  %index = and i64 %i, %mask
  %bits = call i64 @item(ptr %register, i64 %index)
  store i64 %bits, ptr %to
  %beyond = getelementptr i8, ptr %to, i64 %step
  %next = add i64 %i, 1
  %more = icmp slt i64 %next, %length
  br i1 %more, label %value, label %done
done:
  ret i64 %length
}

; Of the vector at index %i, the lanes of %inside that are in the chunk, and the others of %outside.
define internal <8 x double> @within(i64 %length, i64 %i, <8 x double> %inside, <8 x double> %outside) nounwind alwaysinline {
  %left = sub i64 %length, %i
  %one = bitcast i64 %left to <1 x i64>
  %count = shufflevector <1 x i64> %one, <1 x i64> poison, <8 x i32> zeroinitializer
  %counts = icmp sgt <8 x i64> %count, <i64 0, i64 1, i64 2, i64 3, i64 4, i64 5, i64 6, i64 7>
  %lanes = select <8 x i1> %counts, <8 x double> %inside, <8 x double> %outside
  ret <8 x double> %lanes
}

; Copies the register in field 1 to that in field 0, for a sum of its logarithms. If no product can
; leave the normal doubles, it multiplies the vectors into one, and the chunk is that short until
; the next @total.
define internal i64 @fold(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
entry:
  %result = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  %source = call ptr @register(ptr %fields, i64 1, ptr %scratch)
  br label %vector
vector:
  %i = phi i64 [0, %entry], [%next, %vector]
  %before = phi <8 x double> [splat (double 1.0), %entry], [%after, %vector]
  %low = phi <8 x double> [splat (double 1.0), %entry], [%least, %vector]
  %a = call <8 x double> @read(ptr %source, i64 -1, i64 %i)
  %to = getelementptr double, ptr %result, i64 %i
  store <8 x double> %a, ptr %to
  %after = fmul <8 x double> %before, %a
  %is.lower = fcmp olt <8 x double> %a, %low
  %least = select <8 x i1> %is.lower, <8 x double> %a, <8 x double> %low
  %next = add i64 %i, 8
  %more = icmp slt i64 %next, %length
  br i1 %more, label %vector, label %test
test:
  %product = call <8 x double> @within(i64 %length, i64 %i, <8 x double> %after, <8 x double> %before)
  %is.large = fcmp ogt <8 x double> %least, splat (double $LEAST_FACTOR)
  %is.finite = fcmp olt <8 x double> %product, splat (double 1.0e308)
  %is.safe = and <8 x i1> %is.large, %is.finite
  %all.safe = call i1 @llvm.vector.reduce.and.v8i1(<8 x i1> %is.safe)
  br i1 %all.safe, label %short, label %long
short:
  store <8 x double> %product, ptr %result
  ret i64 8
long:
  ret i64 %length
}

; Adds to a row's result the dot product of two registers, the second of them whole and in field 2.
define internal i64 @total(ptr %fields, ptr %scratch, i64 %length, ptr %place) nounwind {
entry:
  %first = call ptr @register(ptr %fields, i64 0, ptr %scratch)
  %mask = call i64 @item(ptr %fields, i64 1)
  %second = call ptr @register(ptr %fields, i64 2, ptr %scratch)
  br label %vector
vector:
  %i = phi i64 [0, %entry], [%next, %vector]
  %before = phi <8 x double> [zeroinitializer, %entry], [%after, %vector]
  %a = call <8 x double> @read(ptr %first, i64 %mask, i64 %i)
  %b = call <8 x double> @read(ptr %second, i64 -1, i64 %i)
  %after = call <8 x double> @llvm.fmuladd.v8f64(<8 x double> %a, <8 x double> %b, <8 x double> %before)
  %next = add i64 %i, 8
  %more = icmp slt i64 %next, %length
  br i1 %more, label %vector, label %done
done:
  %lanes = call <8 x double> @within(i64 %length, i64 %i, <8 x double> %after, <8 x double> %before)
  %sum = call reassoc double @llvm.vector.reduce.fadd.v8f64(double -0.0, <8 x double> %lanes)
  %target = call { ptr, i64 } @locate(ptr %fields, ptr %place)
  %to = extractvalue { ptr, i64 } %target, 0
  %p = load %Place, ptr %place
  %start = extractvalue %Place %p, 1
  %is.first = icmp eq i64 %start, 0
  %earlier = load double, ptr %to
  %kept = select i1 %is.first, double 0.0, double %earlier
  %result = fadd double %kept, %sum
  store double %result, ptr %to
  %whole = extractvalue %Place %p, 5
  ret i64 %whole
}
