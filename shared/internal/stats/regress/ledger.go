package regress

import (
	"math"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// An entry of a frame's ledger is a term, and then other terms, each with its product
// with the first. A term takes two numbers.

// Resume takes up the products that earlier runs of the frame made, and keeps those to come.
// A nil ledger does neither.
func (f *Frame) Resume(ledger *steps.Ledger) {
	if ledger == nil {
		return
	}
	f.ledger = ledger
	for entry := range ledger.Earlier() {
		a := f.column(termOf(entry))
		for rest := entry[2:]; len(rest) >= 3; rest = rest[3:] {
			a.with.set(f.column(termOf(rest)).id, rest[2])
		}
	}
}

// keep passes over a column that is not lasting.
func (f *Frame) keep(a *column, others []*column) {
	if f.ledger == nil || len(others) == 0 || !a.lasting {
		return
	}
	entry := a.appendTo(make([]float64, 0, 2+3*len(others)))
	for _, b := range others {
		if b.lasting {
			entry = append(b.appendTo(entry), a.with.at(b.id))
		}
	}
	if len(entry) > 2 {
		f.ledger.Add(entry)
	}
}

// A variable and a small number share the 53 bits of a float64.
const lagBits, smallBits = 20, 8

func (t term) appendTo(entry []float64) []float64 {
	pack := func(v lagged.Var, small int) float64 {
		return float64((int64(v.Process)<<lagBits|int64(v.Lag))<<smallBits | int64(small))
	}
	product := 0
	if t.product {
		product = 1
	}
	return append(entry, pack(t.Var, int(t.form)), pack(t.times, product))
}

func termOf(entry []float64) term {
	unpack := func(number float64) (lagged.Var, int) {
		n := int64(math.Round(number))
		return lagged.Var{Process: int(n >> (lagBits + smallBits)), Lag: int(n >> smallBits & (1<<lagBits - 1))}, int(n & (1<<smallBits - 1))
	}
	v, form := unpack(entry[0])
	times, product := unpack(entry[1])
	return term{v, Form(form), times, product == 1}
}
