package main

import (
	. "github.com/mmcloughlin/avo/build"
	. "github.com/mmcloughlin/avo/operand"
	. "github.com/mmcloughlin/avo/reg"
)

const (
	lanes      = 16
	blockBytes = lanes * 4
	entryBytes = 8
)

// isa hides the differences between AVX-512, where a register holds all lanes,
// and AVX2, where it holds half of them and each loop runs once per half.
type isa struct {
	name  string
	bytes int
}

var (
	avx512 = isa{"AVX512", 64}
	avx2   = isa{"AVX2", 32}
)

func (s isa) function(name, signature string) {
	TEXT(name+s.name, NOSPLIT, signature)
	Pragma("noescape")
}

func (s isa) vector() VecVirtual {
	if s == avx512 {
		return ZMM()
	}
	return YMM()
}

func (s isa) load(m Mem) VecVirtual {
	v := s.vector()
	VMOVUPS(m, v)
	return v
}

func (s isa) zero() VecVirtual {
	v := s.vector()
	VXORPS(v, v, v)
	return v
}

func (s isa) broadcast(m Mem) VecVirtual {
	v := s.vector()
	VBROADCASTSS(m, v)
	return v
}

// signless returns the mask that widen needs.
func (s isa) signless() VecVirtual {
	if s == avx512 {
		return nil
	}
	v := YMM()
	VPCMPEQD(v, v, v)
	VPSRLD(U8(1), v, v)
	return v
}

// widen sets d to max(d, |a − b|).
func (s isa) widen(d VecVirtual, a Mem, b, signless VecVirtual) {
	diff := s.vector()
	VSUBPS(a, b, diff)
	if s == avx512 {
		const largerMagnitudeWithoutSign = 0b1011
		VRANGEPS(U8(largerMagnitudeWithoutSign), diff, d, d)
		return
	}
	VPAND(signless, diff, diff)
	VPMAXSD(diff, d, d)
}

// tally adds 1 to n in the lanes where d < eps. minusOne holds −1.
func (s isa) tally(n, d, eps, minusOne VecVirtual) {
	if s == avx512 {
		k := K()
		VPCMPGTD(d, eps, k)
		VPSUBD(minusOne, n, k, n)
		return
	}
	VPCMPGTD(d, eps, d)
	VPSUBD(d, n, n)
}

func (s isa) minusOne() VecVirtual {
	if s != avx512 {
		return nil
	}
	v := s.zero()
	VPTERNLOGD(U8(0xff), v, v, v)
	return v
}

// testBelow sets the zero flag if d < eps in no lane.
func (s isa) testBelow(d, eps VecVirtual) {
	if s == avx512 {
		k := K()
		VPCMPGTD(d, eps, k)
		KORTESTW(k, k)
		return
	}
	below := YMM()
	VPCMPGTD(d, eps, below)
	VPTEST(below, below)
}

// largest returns the maximum of the 16 non-negative integers at m.
func (s isa) largest(m Mem) GPVirtual {
	y, x := YMM(), XMM()
	VMOVDQU(m, y)
	VPMAXSD(m.Offset(32), y, y)
	VEXTRACTI128(U8(1), y, x)
	VPMAXSD(y.AsX(), x, x)
	for _, swap := range []uint8{0b01001110, 0b10110001} {
		t := XMM()
		VPSHUFD(U8(swap), x, t)
		VPMAXSD(t, x, x)
	}
	r := GP64()
	VMOVD(x, r.As32())
	return r
}

func base(name string) Register    { return Load(Param(name).Base(), GP64()) }
func length(name string) Register  { return Load(Param(name).Len(), GP64()) }
func pointer(name string) Register { return Load(Param(name), GP64()) }

func clone(r Register) GPVirtual {
	c := GP64()
	MOVQ(r, c)
	return c
}

// end returns the address after the last element of a slice.
func end(name string, size uint8) Register {
	r := length(name)
	LEAQ(Mem{Base: base(name), Index: r, Scale: size}, r)
	return r
}

func finish() {
	VZEROUPPER()
	RET()
}

func zeroed() GPVirtual {
	r := GP64()
	XORL(r.As32(), r.As32())
	return r
}
