#include "go_asm.h"
#include "textflag.h"

#define LE $2
#define GT $6

DATA laneNumbers<>+0(SB)/8, $0x0706050403020100
DATA laneNumbers<>+8(SB)/8, $0x0f0e0d0c0b0a0908
GLOBL laneNumbers<>(SB), RODATA|NOPTR, $16

#define SPLAT(bits, reg) MOVL $bits, AX; VPBROADCASTD AX, reg

TEXT ·childrenAVX512(SB), NOSPLIT, $0-96
	MOVQ index+0(FP), DI
	MOVQ dist+8(FP), SI
	MOVQ level+16(FP), R8
	MOVBQZX boxes+24(FP), CX
	MOVQ open_base+32(FP), R9
	MOVQ open_len+40(FP), R10
	MOVQ q_base+56(FP), R11
	MOVQ q_len+64(FP), R12
	VBROADCASTSS inner+80(FP), Z10
	VBROADCASTSS outer+84(FP), Z11
	VPMOVZXBD laneNumbers<>(SB), Z12
	SPLAT(0x7fffffff, Z13)
	VPXORD Z14, Z14, Z14
	MOVQ R12, R13
	SHLQ $6, R13
	SHLQ CX, R13 // bytes per node
	XORQ DX, DX

node:
	MOVL (R9), AX
	IMULQ R13, AX
	ADDQ R8, AX
	VPXORD Z0, Z0, Z0
	XORQ BX, BX
	TESTQ CX, CX
	JNZ box

point:
	VBROADCASTSS (R11)(BX*4), Z1
	VSUBPS (AX), Z1, Z1
	VPANDD Z13, Z1, Z1
	VADDPS Z1, Z0, Z0
	ADDQ $64, AX
	INCQ BX
	CMPQ BX, R12
	JLT point
	JMP keep

box:
	VBROADCASTSS (R11)(BX*4), Z1
	VMOVUPS (AX), Z2
	VSUBPS Z1, Z2, Z2
	VSUBPS 64(AX), Z1, Z1
	VMAXPS Z2, Z1, Z1
	VMAXPS Z14, Z1, Z1
	VADDPS Z1, Z0, Z0
	ADDQ $128, AX
	INCQ BX
	CMPQ BX, R12
	JLT box

keep:
	VCMPPS GT, Z10, Z0, K1
	VCMPPS LE, Z11, Z0, K1, K1
	VPSLLD.BCST $4, (R9), Z1
	VPADDD Z12, Z1, Z1
	VCOMPRESSPS.Z Z0, K1, Z2
	VPCOMPRESSD.Z Z1, K1, Z3
	VMOVUPS Z2, (SI)(DX*4)
	VMOVUPS Z3, (DI)(DX*4)
	KMOVW K1, AX
	POPCNTL AX, AX
	ADDQ AX, DX
	ADDQ $4, R9
	DECQ R10
	JNZ node
	MOVQ DX, ret+88(FP)
	VZEROUPPER
	RET

// MARK shifts into R10 whether entry BX, at distances Z0, is within the radius
// Z10 of some lane, and steps on.
#define MARK \
	VCMPPS LE, Z10, Z0, K1; \
	KMOVW K1, AX; \
	NEGL AX; \
	ADCQ R10, R10; \
	INCQ BX; \
	CMPQ BX, CX

// DISTANCE puts the distances of entry BX in Z0. Its arguments name its labels.
#define DISTANCE(event, sample, summed) \
	MOVL (R8)(BX*4), AX; \
	VBROADCASTSS (R9)(BX*4), Z0; \
	MOVQ wideWalker_y+8(DI), DX; \
	TESTQ DX, DX; \
	JZ summed; \
	MOVQ wideWalker_y(DI), R14; \
	IMULQ DX, AX; \
	CMPQ side_donors(SI), $0; \
	JEQ sample; \
	SHLQ $6, AX; \
event: \
	VMOVUPS (R14), Z1; \
	VSUBPS (R13)(AX*1), Z1, Z1; \
	VPANDD Z13, Z1, Z1; \
	VADDPS Z1, Z0, Z0; \
	ADDQ $64, R14; \
	ADDQ $64, AX; \
	DECQ DX; \
	JNZ event; \
	JMP summed; \
sample: \
	VMOVUPS (R14), Z1; \
	VSUBPS.BCST (R13)(AX*4), Z1, Z1; \
	VPANDD Z13, Z1, Z1; \
	VADDPS Z1, Z0, Z0; \
	ADDQ $64, R14; \
	INCQ AX; \
	DECQ DX; \
	JNZ sample; \
summed:

// EXCLUDE sets Z0 to infinity where the window (Z1, Z2) overlaps (first, last).
#define EXCLUDE(first, last) \
	VPCMPD LE, last, Z1, K1; \
	VPCMPD LE, Z2, first, K1, K1; \
	VMOVAPS Z14, K1, Z0

// RANK passes Z0 down one link of a chain of the smallest values.
#define RANK(link) VPMAXSD Z0, link, Z1; VPMINSD Z0, link, link; VMOVAPS Z1, Z0

TEXT ·siftAVX512(SB), NOSPLIT, $0-64
	MOVQ w+0(FP), DI
	MOVQ s+8(FP), SI
	MOVQ index_base+16(FP), R8
	MOVQ dist_base+40(FP), R9
	MOVQ wideWalker_hits(DI), R12
	MOVQ side_values(SI), R13
	VMOVUPS wideWalker_radius(DI), Z10
	SPLAT(0x7fffffff, Z13)
	XORQ BX, BX

	// Most entries are too far in every lane. Mark the others, 64 at a time, in R10.
run:
	LEAQ 64(BX), CX
	CMPQ CX, index_len+24(FP)
	CMOVQGT index_len+24(FP), CX
	XORQ R10, R10
	CMPQ wideWalker_y+8(DI), $1
	JNE  several
	MOVQ wideWalker_y(DI), R14
	VMOVUPS (R14), Z11
	CMPQ side_donors(SI), $0
	JEQ  oneSample

oneEvent:
	MOVL (R8)(BX*4), AX
	SHLQ $6, AX
	VSUBPS (R13)(AX*1), Z11, Z0
	VPANDD Z13, Z0, Z0
	VADDPS.BCST (R9)(BX*4), Z0, Z0
	MARK
	JLT oneEvent
	JMP marked

oneSample:
	MOVL (R8)(BX*4), AX
	VSUBPS.BCST (R13)(AX*4), Z11, Z0
	VPANDD Z13, Z0, Z0
	VADDPS.BCST (R9)(BX*4), Z0, Z0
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
	SPLAT(0x7f800000, Z14)
	VPBROADCASTD wideWalker_own+window_first(DI), Z4
	VPBROADCASTD wideWalker_own+window_last(DI), Z5
	MOVQ wideWalker_donor(DI), AX
	VMOVUPS laneWindows_first(AX), Z6
	VMOVUPS laneWindows_last(AX), Z7

hit:
	MOVL (R12), BX
	DISTANCE(event2, sample2, summed2)
	MOVL (R8)(BX*4), AX
	MOVQ side_windows(SI), DX
	VPBROADCASTD window_first(DX)(AX*8), Z1
	VPBROADCASTD window_last(DX)(AX*8), Z2
	EXCLUDE(Z4, Z5)
	EXCLUDE(Z6, Z7)
	MOVQ side_donors(SI), DX
	TESTQ DX, DX
	JZ    excluded
	SHLQ $7, AX
	VMOVUPS laneWindows_first(DX)(AX*1), Z1
	VMOVUPS laneWindows_last(DX)(AX*1), Z2
	EXCLUDE(Z4, Z5)
	EXCLUDE(Z6, Z7)

excluded:
	VMOVUPS Z0, (R11)(CX*1)
	ADDQ $4, R12
	ADDQ $64, CX
	CMPQ CX, R10
	JLT  hit

	// Four links at a time stay in registers; what falls off them feeds the
	// next four. Distances are not negative, so they order as integers.
	MOVQ side_best(SI), R8
	MOVQ side_best+8(SI), CX
	MOVQ wideWalker_spill(DI), R9

links:
	VMOVUPS (R8), Z4
	VMOVUPS 64(R8), Z5
	VMOVUPS 128(R8), Z6
	VMOVUPS 192(R8), Z7
	XORQ BX, BX

rank:
	VMOVUPS (R11)(BX*1), Z0
	RANK(Z4)
	RANK(Z5)
	RANK(Z6)
	RANK(Z7)
	VMOVUPS Z0, (R9)(BX*1)
	ADDQ $64, BX
	CMPQ BX, R10
	JLT  rank
	VMOVUPS Z4, (R8)
	VMOVUPS Z5, 64(R8)
	VMOVUPS Z6, 128(R8)
	VMOVUPS Z7, 192(R8)
	MOVQ R9, R11
	ADDQ $256, R8
	SUBQ $4, CX
	JNZ  links

	MOVQ wideWalker_k(DI), AX
	SHLQ $6, AX
	MOVQ wideWalker_sides+side_best(DI), R8
	MOVQ wideWalker_sides+side__size+side_best(DI), R9
	VMOVUPS -64(R8)(AX*1), Z0
	VPMAXSD -64(R9)(AX*1), Z0, Z0
	VMOVUPS Z0, wideWalker_radius(DI)
	VEXTRACTI64X4 $1, Z0, Y1
	VPMAXSD Y1, Y0, Y0
	VEXTRACTI128 $1, Y0, X1
	VPMAXSD X1, X0, X0
	VPSHUFD $0x4e, X0, X1
	VPMAXSD X1, X0, X0
	VPSHUFD $0xb1, X0, X1
	VPMAXSD X1, X0, X0
	VMOVSS X0, wideWalker_reach(DI)

done:
	VZEROUPPER
	RET

TEXT ·countAVX512(SB), NOSPLIT, $0-48
	MOVQ near_base+0(FP), SI
	MOVQ near_len+8(FP), CX
	MOVQ radius+24(FP), AX
	VMOVUPS (AX), Z10
	SPLAT(1, Z11)
	VPXORD Z2, Z2, Z2
	VPXORD Z3, Z3, Z3
	TESTQ CX, CX
	JZ    done

row:
	VMOVUPS (SI), Z0
	VPCMPD LE, Z10, Z0, K1
	VPADDD Z11, Z2, K1, Z2
	VPMAXSD Z0, Z3, K1, Z3
	ADDQ $64, SI
	DECQ CX
	JNZ  row

done:
	MOVQ count+32(FP), AX
	VMOVUPS Z2, (AX)
	MOVQ farthest+40(FP), AX
	VMOVUPS Z3, (AX)
	VZEROUPPER
	RET
