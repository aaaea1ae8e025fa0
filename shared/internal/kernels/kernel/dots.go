package kernel

// Dots returns the dot products of each of a with each of b, at [4i+j]. All
// columns have the length of a[0]. The result is the same on every processor.
func Dots(a *[2][]float64, b *[4][]float64) [8]float64 {
	n := len(a[0])
	whole := n &^ 3
	var parts [8][4]float64
	if last := whole - 1; last >= 0 {
		// Indexing checks the lengths that the vector loops take on trust.
		_, _, _, _, _ = a[1][last], b[0][last], b[1][last], b[2][last], b[3][last]
		partialDots(a, b, whole, &parts)
	}
	var dots [8]float64
	for i, p := range parts {
		dots[i] = (p[0] + p[1]) + (p[2] + p[3])
		for t := whole; t < n; t++ {
			dots[i] += float64(a[i/4][t] * b[i%4][t])
		}
	}
	return dots
}

// partialDotsPlain sums the first n products by their index modulo 4, as a
// vector does. The conversions keep the compiler from fusing multiply and add.
func partialDotsPlain(a *[2][]float64, b *[4][]float64, n int, parts *[8][4]float64) {
	for i := range parts {
		var s0, s1, s2, s3 float64
		for u, v := a[i/4][:n], b[i%4][:n]; len(u) >= 4 && len(v) >= 4; u, v = u[4:], v[4:] {
			s0 += float64(u[0] * v[0])
			s1 += float64(u[1] * v[1])
			s2 += float64(u[2] * v[2])
			s3 += float64(u[3] * v[3])
		}
		parts[i] = [4]float64{s0, s1, s2, s3}
	}
}
