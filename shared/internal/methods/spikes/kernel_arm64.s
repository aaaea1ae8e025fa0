#include "go_asm.h"
#include "textflag.h"

// A vector of 16 lanes takes four registers in a row. Distances are not negative,
// so they order as integers. Go's assembler lacks these instructions, which set
// register d from n and m.
#define OP(bits, d, n, m) WORD $((bits) | (m)<<16 | (n)<<5 | (d))
#define PLUS(d, n, m)    OP(0x4e20d400, d, n, m) // FADD
#define MINUS(d, n, m)   OP(0x4ea0d400, d, n, m) // FSUB
#define APART(d, n, m)   OP(0x6ea0d400, d, n, m) // FABD
#define ABOVE(d, n, m)   OP(0x4ea03400, d, n, m) // CMGT
#define ATLEAST(d, n, m) OP(0x4ea03c00, d, n, m) // CMGE
#define LARGER(d, n, m)  OP(0x4ea06400, d, n, m) // SMAX
#define SMALLER(d, n, m) OP(0x4ea06c00, d, n, m) // SMIN
#define LESS(d, n, m)    OP(0x6ea08400, d, n, m) // SUB
#define BOTH(d, n, m)    OP(0x4e201c00, d, n, m) // AND
#define EITHER(d, n, m)  OP(0x4ea01c00, d, n, m) // ORR
#define UNLESS(d, n, m)  OP(0x6ee01c00, d, n, m) // BIF: n where m is clear
#define LARGEST(d, n)    OP(0x6eb0a800, d, n, 0) // UMAXV

// ALL does an instruction on whole vectors, and EACH on a vector and one register.
#define ALL(op, d, n, m)  op(d, n, m); op(d+1, n+1, m+1); op(d+2, n+2, m+2); op(d+3, n+3, m+3)
#define EACH(op, d, n, m) op(d, n, m); op(d+1, n+1, m); op(d+2, n+2, m); op(d+3, n+3, m)
// FOLD joins a vector's registers in register d, and spoils d+1.
#define FOLD(op, d, n)    op(d, n, n+1); op(d+1, n+2, n+3); op(d, d, d+1)

#define V0TO3   [V0.S4, V1.S4, V2.S4, V3.S4]
#define V4TO7   [V4.S4, V5.S4, V6.S4, V7.S4]
#define V8TO11  [V8.S4, V9.S4, V10.S4, V11.S4]
#define V16TO19 [V16.S4, V17.S4, V18.S4, V19.S4]

TEXT ·childrenNEON(SB), NOSPLIT, $80-96
	MOVD  index+0(FP), R0
	MOVD  dist+8(FP), R1
	MOVD  level+16(FP), R2
	MOVBU boxes+24(FP), R3
	MOVD  open_base+32(FP), R4
	MOVD  open_len+40(FP), R5
	MOVD  q_base+56(FP), R6
	MOVD  q_len+64(FP), R7
	MOVW  inner+80(FP), R8
	MOVW  outer+84(FP), R9
	VDUP  R8, V20.S4
	VDUP  R9, V21.S4
	LESS(22, 22, 22)
	LSL   $6, R7, R10
	LSL   R3, R10, R10 // bytes per node
	MOVD  $0, R11      // entries written

node:
	MOVWU.P 4(R4), R12
	MADD    R12, R2, R10, R13
	MOVD    R6, R14
	MOVD    R7, R15
	ALL(LESS, 0, 0, 0)

dimension:
	VLD1R.P 4(R14), [V23.S4]
	VLD1.P  64(R13), V4TO7
	CBNZ    R3, box
	EACH(APART, 4, 4, 23)
	B       sum

box:
	VLD1.P 64(R13), V8TO11
	EACH(MINUS, 4, 4, 23)
	MINUS(8, 23, 8); MINUS(9, 23, 9); MINUS(10, 23, 10); MINUS(11, 23, 11)
	ALL(LARGER, 4, 4, 8)
	EACH(LARGER, 4, 4, 22)

sum:
	ALL(PLUS, 0, 0, 4)
	SUB  $1, R15
	CBNZ R15, dimension

	EACH(ABOVE, 4, 0, 20)
	EACH(ABOVE, 8, 0, 21)
	ALL(LESS, 4, 4, 8)
	FOLD(EITHER, 8, 4)
	LARGEST(8, 8)
	VMOV V8.S[0], R13
	CBZ  R13, next

	// Every lane is written, and those that are out of range are written over.
	MOVD $dists-64(SP), R14
	VST1 V0TO3, (R14)
	LSL  $4, R12
	MOVD $16, R15

keep:
	MOVW.P 4(R14), R13
	MOVW   R12, (R0)(R11<<2)
	MOVW   R13, (R1)(R11<<2)
	CMP    R8, R13
	CCMP   GT, R13, R9, $0 // otherwise, as if above outer
	CINC   LE, R11, R11
	ADD    $1, R12
	SUB    $1, R15
	CBNZ   R15, keep

next:
	SUB  $1, R5
	CBNZ R5, node
	MOVD R11, ret+88(FP)
	RET

// EXCLUDE makes quarter q of the distances infinite where the window from first to
// last meets the event's own (V20, V21) or its donor's (V22–25, V26–29).
#define EXCLUDE(q, first, last) \
	ABOVE(12, first, 21); ABOVE(13, 20, last); EITHER(12, 12, 13); \
	ABOVE(13, first, 26+q); ABOVE(14, 22+q, last); EITHER(13, 13, 14); \
	BOTH(12, 12, 13); UNLESS(q, 30, 12)

TEXT ·siftNEON(SB), NOSPLIT, $0-64
	MOVD w+0(FP), R0
	MOVD s+8(FP), R1
	MOVD index_base+16(FP), R2
	MOVD index_len+24(FP), R3
	MOVD dist_base+40(FP), R4
	MOVD side_values(R1), R5
	MOVD side_donors(R1), R6
	MOVD wideWalker_y(R0), R7
	MOVD wideWalker_y+8(R0), R8
	MOVD side_near+8(R1), R9

	// The k-th distances of X and of U.
	MOVD wideWalker_k(R0), R10
	SUB  $1, R10, R11
	MOVD wideWalker_sides+side_best(R0), R19
	MOVD wideWalker_sides+side__size+side_best(R0), R20
	ADD  R11<<6, R19
	ADD  R11<<6, R20

	ADD    $wideWalker_own, R0, R11
	VLD2R  (R11), [V20.S4, V21.S4]
	MOVD   wideWalker_donor(R0), R11
	VLD1.P 64(R11), [V22.S4, V23.S4, V24.S4, V25.S4]
	VLD1   (R11), [V26.S4, V27.S4, V28.S4, V29.S4]
	MOVD   $0x7f800000, R11
	VDUP   R11, V30.S4
	ADD    $wideWalker_radius, R0, R21
	VLD1   (R21), V16TO19

entry:
	MOVWU.P 4(R2), R12
	VLD1R.P 4(R4), [V0.S4]
	BOTH(1, 0, 0); BOTH(2, 0, 0); BOTH(3, 0, 0)
	CBZ     R8, summed
	MUL     R8, R12, R13
	MOVD    R7, R14
	MOVD    R8, R15
	CBZ     R6, sample
	ADD     R13<<6, R5, R13

event:
	VLD1.P 64(R14), V8TO11
	VLD1.P 64(R13), V4TO7
	ALL(APART, 4, 4, 8)
	ALL(PLUS, 0, 0, 4)
	SUB    $1, R15
	CBNZ   R15, event
	B      summed

sample:
	ADD R13<<2, R5, R13

interval:
	VLD1.P  64(R14), V8TO11
	VLD1R.P 4(R13), [V12.S4]
	EACH(APART, 4, 8, 12)
	ALL(PLUS, 0, 0, 4)
	SUB     $1, R15
	CBNZ    R15, interval

summed:
	ALL(ATLEAST, 4, 16, 0)
	FOLD(EITHER, 8, 4)
	LARGEST(8, 8)
	VMOV V8.S[0], R13
	CBZ  R13, next

	MOVD   side_windows(R1), R13
	ADD    R12<<3, R13
	VLD2R  (R13), [V4.S4, V5.S4]
	EXCLUDE(0, 4, 5); EXCLUDE(1, 4, 5); EXCLUDE(2, 4, 5); EXCLUDE(3, 4, 5)
	CBZ    R6, excluded
	ADD    R12<<7, R6, R13
	VLD1.P 64(R13), V4TO7
	VLD1   (R13), V8TO11
	EXCLUDE(0, 4, 8); EXCLUDE(1, 5, 9); EXCLUDE(2, 6, 10); EXCLUDE(3, 7, 11)

excluded:
	MOVD side_near(R1), R13
	ADD  R9<<6, R13
	VST1 V0TO3, (R13)
	ADD  $1, R9
	MOVD side_best(R1), R13
	MOVD R10, R15

rank:
	VLD1   (R13), V8TO11
	ALL(SMALLER, 4, 8, 0)
	ALL(LARGER, 0, 8, 0)
	VST1.P V4TO7, 64(R13)
	SUB    $1, R15
	CBNZ   R15, rank

	VLD1 (R19), V4TO7
	VLD1 (R20), V8TO11
	ALL(LARGER, 16, 4, 8)

next:
	SUB  $1, R3
	CBNZ R3, entry

	MOVD  R9, side_near+8(R1)
	VST1  V16TO19, (R21)
	FOLD(LARGER, 0, 16)
	LARGEST(0, 0)
	FMOVS F0, wideWalker_reach(R0)
	RET

TEXT ·countNEON(SB), NOSPLIT, $0-48
	MOVD near_base+0(FP), R0
	MOVD near_len+8(FP), R1
	MOVD radius+24(FP), R2
	MOVD count+32(FP), R3
	MOVD farthest+40(FP), R4
	VLD1 (R2), V16TO19
	ALL(LESS, 0, 0, 0)
	ALL(LESS, 4, 4, 4)
	CBZ  R1, done

row:
	VLD1.P 64(R0), V8TO11
	ALL(ATLEAST, 12, 16, 8)
	ALL(LESS, 0, 0, 12)
	ALL(BOTH, 8, 8, 12)
	ALL(LARGER, 4, 4, 8)
	SUB    $1, R1
	CBNZ   R1, row

done:
	VST1 V0TO3, (R3)
	VST1 V4TO7, (R4)
	RET
