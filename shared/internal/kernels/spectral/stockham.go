package spectral

// stockham is the self-sorting transform, for lengths with factors 2, 3 and 5.
type stockham struct {
	passes []pass
	spare  []complex128
}

// A pass splits each of stride interleaved transforms into radix shorter ones.
type pass struct {
	butterflies func(to, from, twiddles []complex128, stride int)
	twiddles    []complex128 // radix − 1 for each group of stride butterflies
	stride      int
}

func newStockham(n int) *stockham {
	s := &stockham{spare: make([]complex128, n)}
	rest := n
	for _, r := range []struct {
		radix       int
		butterflies func(to, from, twiddles []complex128, stride int)
	}{{5, radix5}, {4, radix4}, {3, radix3}, {2, radix2}} {
		for ; rest%r.radix == 0; rest /= r.radix {
			p := pass{r.butterflies, make([]complex128, 0, rest), n / rest}
			for group := range rest / r.radix {
				w := root(group, rest)
				for k, power := 1, w; k < r.radix; k, power = k+1, power*w {
					p.twiddles = append(p.twiddles, power)
				}
			}
			s.passes = append(s.passes, p)
		}
	}
	return s
}

func (s *stockham) clone() transform { return &stockham{s.passes, make([]complex128, len(s.spare))} }

func (s *stockham) apply(values []complex128) {
	from, to := values, s.spare
	for _, p := range s.passes {
		p.butterflies(to, from, p.twiddles, p.stride)
		from, to = to, from
	}
	if len(s.passes)%2 == 1 {
		copy(values, from)
	}
}

// turned is −i c.
func turned(c complex128) complex128 { return complex(imag(c), -real(c)) }

func radix2(to, from, w []complex128, s int) {
	part := len(from) / 2
	for i, o := 0, 0; i < part; o, w = o+s, w[1:] {
		for end := i + s; i < end; i, o = i+1, o+1 {
			a, b := from[i], from[i+part]
			to[o], to[o+s] = a+b, (a-b)*w[0]
		}
	}
}

func radix3(to, from, w []complex128, s int) {
	const sin = 0.8660254037844386468
	part := len(from) / 3
	for i, o := 0, 0; i < part; o, w = o+2*s, w[2:] {
		for end := i + s; i < end; i, o = i+1, o+1 {
			a, b, c := from[i], from[i+part], from[i+2*part]
			even, odd := a-scaled(0.5, b+c), turned(scaled(sin, b-c))
			to[o], to[o+s], to[o+2*s] = a+(b+c), (even+odd)*w[0], (even-odd)*w[1]
		}
	}
}

func radix4(to, from, w []complex128, s int) {
	part := len(from) / 4
	for i, o := 0, 0; i < part; o, w = o+3*s, w[3:] {
		for end := i + s; i < end; i, o = i+1, o+1 {
			a, c := from[i], from[i+2*part]
			b, d := from[i+part], from[i+3*part]
			a, c, b, d = a+c, a-c, b+d, turned(b-d)
			to[o] = a + b
			to[o+s] = (c + d) * w[0]
			to[o+2*s] = (a - b) * w[1]
			to[o+3*s] = (c - d) * w[2]
		}
	}
}

func radix5(to, from, w []complex128, s int) {
	const cos1, cos2, sin1, sin2 = 0.3090169943749474241, -0.8090169943749474241, 0.9510565162951535721, 0.5877852522924731292
	part := len(from) / 5
	for i, o := 0, 0; i < part; o, w = o+4*s, w[4:] {
		for end := i + s; i < end; i, o = i+1, o+1 {
			a, b, c, d, e := from[i], from[i+part], from[i+2*part], from[i+3*part], from[i+4*part]
			b, e, c, d = b+e, turned(b-e), c+d, turned(c-d)
			to[o] = a + b + c
			even, odd := a+scaled(cos1, b)+scaled(cos2, c), scaled(sin1, e)+scaled(sin2, d)
			to[o+s] = (even + odd) * w[0]
			to[o+4*s] = (even - odd) * w[3]
			even, odd = a+scaled(cos2, b)+scaled(cos1, c), scaled(sin2, e)-scaled(sin1, d)
			to[o+2*s] = (even + odd) * w[1]
			to[o+3*s] = (even - odd) * w[2]
		}
	}
}
