package kernel

// tile is how many rows of the columns in hand stay in the first-level cache together.
const tile = 1024

// AddDots adds the dot product of a[i] and b[j] to m[i][j], a tile of rows at a time. With
// lower set, it may pass over the entries that lie above the diagonal.
func AddDots(m, a, b [][]float64, lower bool) {
	var left [2][]float64
	var right [4][]float64
	for from := 0; from < len(a[0]); from += tile {
		to := min(from+tile, len(a[0]))
		for j := 0; j < len(b); j += len(right) {
			for k := range right {
				right[k] = b[min(j+k, len(b)-1)][from:to]
			}
			for i := 0; i < len(a); i += len(left) {
				if lower && j > i+1 {
					continue
				}
				left[0], left[1] = a[i][from:to], a[min(i+1, len(a)-1)][from:to]
				for k, dot := range Dots(&left, &right) {
					if row, column := i+k/4, j+k%4; row < len(a) && column < len(b) {
						m[row][column] += dot
					}
				}
			}
		}
	}
}

// Slides returns the dot products of a with b from 0, 1, … 7 on. So b has 7 more values than a.
func Slides(a, b []float64) (slides [8]float64) {
	n := len(a) - 1
	// Moving a one place on pairs it with b one place back, so four places in b give all eight.
	dots := Dots(&[2][]float64{a[1:], a[:n]}, &[4][]float64{b[1:], b[3:], b[5:], b[7:]})
	for i := range 4 {
		slides[2*i] = dots[i] + float64(a[0]*b[2*i])
		slides[2*i+1] = dots[4+i] + float64(a[n]*b[n+2*i+1])
	}
	return slides
}
