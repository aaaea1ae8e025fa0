package regress

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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

// multiply makes the products of lefts with rights. Of each pair one is centred, which takes
// a copy, so that falls to the side with fewer columns. A column that is not lasting always takes
// it, since no ledger would keep its rounding from depending on what else was known.
func (f *Frame) multiply(lefts, rights []*column) {
	terms := slices.DeleteFunc(slices.Clone(rights), func(c *column) bool { return !c.lasting })
	passing := slices.DeleteFunc(slices.Clone(rights), func(c *column) bool { return c.lasting })
	set := func(left, right *column, product float64) { left.with.set(right.id, product) }
	swapped := func(right, left *column, product float64) { set(left, right, product) }
	f.dots(passing, lefts, swapped)
	if len(terms) < len(lefts) && !slices.ContainsFunc(lefts, func(c *column) bool { return !c.lasting }) {
		f.dots(terms, lefts, swapped)
	} else {
		f.dots(lefts, terms, set)
	}
	for _, c := range lefts {
		f.keep(c, terms)
	}
}

// together is how many centred vectors share a pass over the others.
const together = 4

// dots centres the few. Where one of the many is a product, its second factor goes
// to the centred vector, so that all that is read are views of the series.
func (f *Frame) dots(few, many []*column, found func(a, b *column, product float64)) {
	if len(many) == 0 {
		return
	}
	byFactor := map[term][]*column{}
	for _, c := range many {
		factor := term{times: c.times, product: c.product}
		byFactor[factor] = append(byFactor[factor], c)
	}
	for some := range slices.Chunk(few, together) {
		centred := make([][]float64, len(some))
		for i, c := range some {
			centred[i] = f.centred(c, i)
		}
		for factor, others := range byFactor {
			for i, products := range f.dotsWithFactor(centred, factor, others) {
				for j, product := range products {
					found(some[i], others[j], product)
				}
			}
		}
	}
}

func (f *Frame) dotsWithFactor(centred [][]float64, factor term, others []*column) [][]float64 {
	a, b, products := slices.Clone(centred), make([][]float64, len(others)), make([][]float64, len(centred))
	for i := range a {
		products[i] = make([]float64, len(others))
		if factor.product {
			a[i] = floats.MulTo(f.buffer(together+i), a[i], f.view(factor.times, Plain))
		}
	}
	for j, c := range others {
		b[j] = c.values
		if factor.product {
			b[j] = f.view(c.Var, Plain)
		}
	}
	kernel.AddDots(products, a, b, false)
	return products
}
