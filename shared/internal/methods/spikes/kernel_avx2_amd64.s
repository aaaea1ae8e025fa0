#include "go_asm.h"
#include "textflag.h"

// These follow the AVX-512 kernels step by step, with each vector in two halves.

#define LE $2
#define GT $6

#define SPLAT(bits, x, y) MOVL $bits, AX; VMOVD AX, x; VPBROADCASTD x, y

// MASK puts the sign bits of two halves in AX.
#define MASK(low, high, temp) \
	VMOVMSKPS low, AX; \
	VMOVMSKPS high, temp; \
	SHLL $8, temp; \
	ORL temp, AX

#define BOX(offset, sum) \
	VMOVUPS offset(AX), Y3; \
	VSUBPS Y2, Y3, Y3; \
	VSUBPS 64+offset(AX), Y2, Y4; \
	VMAXPS Y4, Y3, Y3; \
	VMAXPS Y14, Y3, Y3; \
	VADDPS Y3, sum, sum

// APART adds |a - b| to sum.
#define APART(a, b, sum) VSUBPS a, b, Y3; VANDPS Y13, Y3, Y3; VADDPS Y3, sum, sum

TEXT ·childrenAVX2(SB), NOSPLIT, $64-96
	MOVQ index+0(FP), DI
	MOVQ dist+8(FP), SI
	MOVQ level+16(FP), R8
	MOVBQZX boxes+24(FP), CX
	MOVQ open_base+32(FP), R9
	MOVQ open_len+40(FP), R10
	MOVQ q_base+56(FP), R11
	MOVQ q_len+64(FP), R12
	VBROADCASTSS inner+80(FP), Y10
	VBROADCASTSS outer+84(FP), Y11
	SPLAT(0x7fffffff, X13, Y13)
	VPXOR Y14, Y14, Y14
	MOVQ R12, R13
	SHLQ $6, R13
	SHLQ CX, R13 // bytes per node
	XORQ DX, DX

node:
	MOVL (R9), AX
	IMULQ R13, AX
	ADDQ R8, AX
	VPXOR Y0, Y0, Y0
	VPXOR Y1, Y1, Y1
	XORQ BX, BX
	TESTQ CX, CX
	JNZ box

point:
	VBROADCASTSS (R11)(BX*4), Y2
	APART((AX), Y2, Y0)
	APART(32(AX), Y2, Y1)
	ADDQ $64, AX
	INCQ BX
	CMPQ BX, R12
	JLT point
	JMP test

box:
	VBROADCASTSS (R11)(BX*4), Y2
	BOX(0, Y0)
	BOX(32, Y1)
	ADDQ $128, AX
	INCQ BX
	CMPQ BX, R12
	JLT box

test:
	VMOVUPS Y0, (SP)
	VMOVUPS Y1, 32(SP)
	VCMPPS GT, Y10, Y0, Y2
	VCMPPS GT, Y10, Y1, Y3
	VCMPPS LE, Y11, Y0, Y0
	VCMPPS LE, Y11, Y1, Y1
	VANDPS Y2, Y0, Y0
	VANDPS Y3, Y1, Y1
	MASK(Y0, Y1, BX)
	JZ next

keep:
	BSFL AX, BX
	MOVL (SP)(BX*4), R14
	MOVL R14, (SI)(DX*4)
	MOVL (R9), R14
	SHLL $4, R14
	ADDL BX, R14
	MOVL R14, (DI)(DX*4)
	INCQ DX
	LEAL -1(AX), BX
	ANDL BX, AX
	JNZ keep

next:
	ADDQ $4, R9
	DECQ R10
	JNZ node
	MOVQ DX, ret+88(FP)
	VZEROUPPER
	RET

#define START VBROADCASTSS (R9)(BX*4), Y0; VMOVAPS Y0, Y1

#define MARK \
	VCMPPS LE, Y8, Y0, Y0; \
	VCMPPS LE, Y9, Y1, Y1; \
	VORPS Y1, Y0, Y0; \
	VMOVMSKPS Y0, AX; \
	NEGL AX; \
	ADCQ R10, R10; \
	INCQ BX; \
	CMPQ BX, CX

#define DISTANCE(event, sample, summed) \
	MOVL (R8)(BX*4), AX; \
	START; \
	MOVQ wideWalker_y+8(DI), DX; \
	TESTQ DX, DX; \
	JZ summed; \
	MOVQ wideWalker_y(DI), R14; \
	IMULQ DX, AX; \
	CMPQ side_donors(SI), $0; \
	JEQ sample; \
	SHLQ $6, AX; \
event: \
	VMOVUPS (R14), Y10; \
	VMOVUPS 32(R14), Y11; \
	APART((R13)(AX*1), Y10, Y0); \
	APART(32(R13)(AX*1), Y11, Y1); \
	ADDQ $64, R14; \
	ADDQ $64, AX; \
	DECQ DX; \
	JNZ event; \
	JMP summed; \
sample: \
	VBROADCASTSS (R13)(AX*4), Y2; \
	APART((R14), Y2, Y0); \
	APART(32(R14), Y2, Y1); \
	ADDQ $64, R14; \
	INCQ AX; \
	DECQ DX; \
	JNZ sample; \
summed:

// CLEAR leaves Y0 set only where the window (Y1, Y2) misses (first, last).
#define CLEAR(first, last) \
	VPCMPGTD last, Y1, Y3; \
	VPCMPGTD Y2, first, Y8; \
	VPOR Y8, Y3, Y3; \
	VPAND Y3, Y0, Y0

#define RANK(link) VPMAXSD Y0, link, Y1; VPMINSD Y0, link, link; VMOVAPS Y1, Y0

TEXT ·siftAVX2(SB), NOSPLIT, $0-64
	MOVQ w+0(FP), DI
	MOVQ s+8(FP), SI
	MOVQ index_base+16(FP), R8
	MOVQ dist_base+40(FP), R9
	MOVQ wideWalker_hits(DI), R12
	MOVQ side_values(SI), R13
	VMOVUPS wideWalker_radius(DI), Y8
	VMOVUPS wideWalker_radius+32(DI), Y9
	SPLAT(0x7fffffff, X13, Y13)
	XORQ BX, BX

run:
	LEAQ 64(BX), CX
	CMPQ CX, index_len+24(FP)
	CMOVQGT index_len+24(FP), CX
	XORQ R10, R10
	CMPQ wideWalker_y+8(DI), $1
	JNE  several
	MOVQ wideWalker_y(DI), R14
	VMOVUPS (R14), Y10
	VMOVUPS 32(R14), Y11
	CMPQ side_donors(SI), $0
	JEQ  oneSample

oneEvent:
	MOVL (R8)(BX*4), AX
	START
	SHLQ $6, AX
	APART((R13)(AX*1), Y10, Y0)
	APART(32(R13)(AX*1), Y11, Y1)
	MARK
	JLT oneEvent
	JMP marked

oneSample:
	MOVL (R8)(BX*4), AX
	START
	VBROADCASTSS (R13)(AX*4), Y2
	APART(Y2, Y10, Y0)
	APART(Y2, Y11, Y1)
	MARK
	JLT oneSample
	JMP marked

several:
	DISTANCE(event1, sample1, summed1)
	MARK
	JLT several

marked:
	TESTQ R10, R10
	JZ    next

mark:
	BSFQ R10, AX
	NOTQ AX
	ADDQ CX, AX
	MOVL AX, (R12)
	ADDQ $4, R12
	LEAQ -1(R10), AX
	ANDQ AX, R10
	JNZ  mark

next:
	CMPQ BX, index_len+24(FP)
	JLT  run

	MOVQ R12, R10
	MOVQ wideWalker_hits(DI), R12
	SUBQ R12, R10
	JZ   done
	SHRQ $2, R10
	MOVQ side_near+8(SI), R11
	ADDQ R10, side_near+8(SI)
	SHLQ $6, R11
	ADDQ side_near(SI), R11
	SHLQ $6, R10
	XORQ CX, CX

measure:
	MOVL (R12), BX
	DISTANCE(event2, sample2, summed2)
	VMOVUPS Y0, (R11)(CX*1)
	VMOVUPS Y1, 32(R11)(CX*1)
	MOVL (R8)(BX*4), AX
	MOVL AX, (R12)
	ADDQ $4, R12
	ADDQ $64, CX
	CMPQ CX, R10
	JLT  measure

	SPLAT(0x7f800000, X14, Y14)
	VPXOR Y12, Y12, Y12 // the largest radius
	XORQ R13, R13       // the half's offset

half:
	VPBROADCASTD wideWalker_own+window_first(DI), Y4
	VPBROADCASTD wideWalker_own+window_last(DI), Y5
	MOVQ wideWalker_donor(DI), AX
	VMOVUPS laneWindows_first(AX)(R13*1), Y6
	VMOVUPS laneWindows_last(AX)(R13*1), Y7
	MOVQ side_windows(SI), R8
	MOVQ side_donors(SI), R9
	MOVQ wideWalker_hits(DI), DX
	MOVQ R13, BX

hit:
	MOVL (DX), AX
	VPCMPEQD Y0, Y0, Y0
	VPBROADCASTD window_first(R8)(AX*8), Y1
	VPBROADCASTD window_last(R8)(AX*8), Y2
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)
	TESTQ R9, R9
	JZ    excluded
	SHLQ $7, AX
	ADDQ R13, AX
	VMOVUPS laneWindows_first(R9)(AX*1), Y1
	VMOVUPS laneWindows_last(R9)(AX*1), Y2
	CLEAR(Y4, Y5)
	CLEAR(Y6, Y7)

excluded:
	VBLENDVPS Y0, (R11)(BX*1), Y14, Y0
	VMOVUPS Y0, (R11)(BX*1)
	ADDQ $4, DX
	ADDQ $64, BX
	CMPQ BX, R10
	JLT  hit

	MOVQ side_best(SI), R8
	ADDQ R13, R8
	MOVQ side_best+8(SI), CX
	MOVQ wideWalker_spill(DI), R9
	MOVQ R11, DX

links:
	VMOVUPS (R8), Y4
	VMOVUPS 64(R8), Y5
	VMOVUPS 128(R8), Y6
	VMOVUPS 192(R8), Y7
	MOVQ R13, BX

rank:
	VMOVUPS (DX)(BX*1), Y0
	RANK(Y4)
	RANK(Y5)
	RANK(Y6)
	RANK(Y7)
	VMOVUPS Y0, (R9)(BX*1)
	ADDQ $64, BX
	CMPQ BX, R10
	JLT  rank
	VMOVUPS Y4, (R8)
	VMOVUPS Y5, 64(R8)
	VMOVUPS Y6, 128(R8)
	VMOVUPS Y7, 192(R8)
	MOVQ R9, DX
	ADDQ $256, R8
	SUBQ $4, CX
	JNZ  links

	MOVQ wideWalker_k(DI), AX
	SHLQ $6, AX
	ADDQ R13, AX
	MOVQ wideWalker_sides+side_best(DI), R8
	MOVQ wideWalker_sides+side__size+side_best(DI), R9
	VMOVUPS -64(R8)(AX*1), Y0
	VPMAXSD -64(R9)(AX*1), Y0, Y0
	VMOVUPS Y0, wideWalker_radius(DI)(R13*1)
	VPMAXSD Y0, Y12, Y12
	XORQ $32, R13
	JNZ  half

	VEXTRACTI128 $1, Y12, X1
	VPMAXSD X1, X12, X0
	VPSHUFD $0x4e, X0, X1
	VPMAXSD X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPMAXSD X1, X0, X0
	VMOVSS X0, wideWalker_reach(DI)

done:
	VZEROUPPER
	RET

#define COUNT(offset, radius, count, farthest) \
	VMOVUPS offset(SI), Y0; \
	VCMPPS LE, radius, Y0, Y1; \
	VPSUBD Y1, count, count; \
	VPAND Y1, Y0, Y0; \
	VPMAXSD Y0, farthest, farthest

TEXT ·countAVX2(SB), NOSPLIT, $0-48
	MOVQ near_base+0(FP), SI
	MOVQ near_len+8(FP), CX
	MOVQ radius+24(FP), AX
	VMOVUPS (AX), Y10
	VMOVUPS 32(AX), Y11
	VPXOR Y2, Y2, Y2
	VPXOR Y3, Y3, Y3
	VPXOR Y4, Y4, Y4
	VPXOR Y5, Y5, Y5
	TESTQ CX, CX
	JZ    done

row:
	COUNT(0, Y10, Y2, Y4)
	COUNT(32, Y11, Y3, Y5)
	ADDQ $64, SI
	DECQ CX
	JNZ  row

done:
	MOVQ count+32(FP), AX
	VMOVUPS Y2, (AX)
	VMOVUPS Y3, 32(AX)
	MOVQ farthest+40(FP), AX
	VMOVUPS Y4, (AX)
	VMOVUPS Y5, 32(AX)
	VZEROUPPER
	RET
