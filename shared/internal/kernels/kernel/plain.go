package kernel

import "math"

// Distance returns the bits of |a − b|.
func Distance(a, b float32) uint32 { return math.Float32bits(a-b) &^ (1 << 31) }

// joint is the distance of an entry in the list's space joined with lane l of x.
func joint(x, own []float32, e Entry, l int) uint32 {
	d := uint32(e >> 32)
	row := x[uint32(e):]
	for c := l; c < len(own); c += Lanes {
		d = max(d, Distance(row[c], own[c]))
	}
	return d
}

// Without vectors it pays to go lane by lane, so that each stops as early as it can.
func nearestPlain(x, own []float32, list []Entry, best []uint32, lanes int) uint32 {
	var reach uint32
	for l := range lanes {
		last := len(best) - Lanes + l
		eps, first := best[last], own[l]
		for _, e := range list {
			if uint32(e>>32) >= eps {
				break
			}
			if Distance(x[int(uint32(e))+l], first) >= eps {
				continue
			}
			d := joint(x, own, e, l)
			for i := l; i <= last; i += Lanes {
				best[i], d = min(best[i], d), max(best[i], d)
			}
			eps = best[last]
		}
		reach = max(reach, eps)
	}
	return reach
}

func prefixPlain(list []Entry, eps *Radii, lanes int, n *Counts) int {
	most := 0
	padded := list[:len(list)+1]
	for l, radius := range eps[:lanes] {
		// A binary search without branches to mispredict.
		at, limit := 0, Entry(radius)<<32
		for size := len(padded); size > 1; size -= size / 2 {
			at += size / 2 & int(int64(padded[at+size/2-1]-limit)>>63)
		}
		n[l], most = int32(at), max(most, at)
	}
	return most
}

func countPlain(x, own []float32, list []Entry, eps *Radii, lanes int, n *Counts) {
	for l, radius := range eps[:lanes] {
		var count uint32
		first, limit := own[l], Entry(radius)<<32
		for _, e := range list {
			if e >= limit {
				break
			}
			d := Distance(x[int(uint32(e))+l], first)
			if len(own) > Lanes {
				d = joint(x, own, e, l)
			}
			count += (d - radius) >> 31
		}
		n[l] = int32(count)
	}
}

func scanPlain(columns []float32, stride int, query []float32, offsets []uint32, lo, hi uint32, out []Entry) int {
	n := 0
	for i, offset := range offsets {
		var d uint32
		for c, q := range query {
			d = max(d, Distance(columns[c*stride+i], q))
		}
		out[n] = Entry(d)<<32 | Entry(offset)
		n += int((d - hi) &^ (d - lo) >> 31)
	}
	return n
}
