package regress

import (
	"math"
	"slices"

	"github.com/headwater-net/headwater/shared/internal/kernels/kernel"
)

// productRow has a column's centred products with others, by their ids. It is in pages, since
// most columns meet only a few of the many others.
type productRow []*[pageSize]float64

const pageSize = 64

// at is NaN for a product that is not known.
func (r productRow) at(id int) float64 {
	if page := uint(id) / pageSize; page < uint(len(r)) && r[page] != nil {
		return r[page][uint(id)%pageSize]
	}
	return math.NaN()
}

func (r *productRow) set(id int, product float64) {
	page := id / pageSize
	if page >= len(*r) {
		*r = append(*r, make(productRow, page+1-len(*r))...)
	}
	if (*r)[page] == nil {
		(*r)[page] = new([pageSize]float64)
		for i := range pageSize {
			(*r)[page][i] = math.NaN()
		}
	}
	(*r)[page][id%pageSize] = product
}

// products returns the centred sums of products of a with others.
func (f *Frame) products(a *column, others []*column) []float64 {
	products := make([]float64, len(others))
	for i, b := range others {
		products[i] = a.with.at(b.id)
		if math.IsNaN(products[i]) { // most rows are whole, so this is rare
			f.multiply([]*column{a}, f.lacking(a, others[i:]))
			products[i] = a.with.at(b.id)
		}
	}
	return products
}

// prepare makes the products of some columns with others ahead of their use, since
// those that lack the same ones can share a pass over the rows.
func (f *Frame) prepare(lefts, others []*column) {
	var group, rights []*column
	for _, a := range lefts {
		switch lacking := f.lacking(a, others); {
		case lacking == nil:
		case slices.Equal(lacking, rights):
			group = append(group, a)
		default:
			f.multiply(group, rights)
			group, rights = []*column{a}, f.lacking(a, lacking)
		}
	}
	f.multiply(group, rights)
}

// lacking returns those of others whose product with a needs a pass over the rows, and fills in the rest.
func (f *Frame) lacking(a *column, others []*column) (lacking []*column) {
	var overlapped []*column
	for _, b := range others {
		switch {
		case !math.IsNaN(a.with.at(b.id)):
		case a == b:
			a.with.set(b.id, a.size)
		case !math.IsNaN(b.with.at(a.id)):
			a.with.set(b.id, b.with.at(a.id))
		case a.whole != nil && b.whole != nil:
			a.with.set(b.id, f.overlap(a, b))
			if f.ledger != nil {
				overlapped = append(overlapped, b)
			}
		default:
			lacking = append(lacking, b)
		}
	}
	f.keep(a, overlapped)
	return lacking
}

func (f *Frame) multiply(lefts, rights []*column) {
	if len(rights) == 0 {
		return
	}
	a, b, products := make([][]float64, len(lefts)), make([][]float64, len(rights)), make([][]float64, len(lefts))
	for i, c := range lefts {
		products[i] = make([]float64, len(rights))
		if len(lefts) == 1 {
			a[i] = f.borrowed(c)
		} else {
			a[i] = f.centred(c)
		}
	}
	for j, c := range rights {
		b[j] = c.values
	}
	kernel.AddDots(products, a, b, false)
	for i, c := range lefts {
		for j, other := range rights {
			c.with.set(other.id, products[i][j])
		}
		f.keep(c, rights)
	}
}
