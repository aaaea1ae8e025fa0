package render

import (
	"bufio"
	"fmt"
	"iter"
	"slices"

	"github.com/headwater-net/headwater/shared/analysis"
)

// Spectra yields each link that has a spectrum, after its window, which is empty if there are none.
func Spectra(r *analysis.Result) iter.Seq2[analysis.Window, analysis.Link] {
	return func(yield func(analysis.Window, analysis.Link) bool) {
		for _, w := range append([]analysis.Window{{Links: r.Links}}, r.Windows...) {
			for _, l := range w.Links {
				if l.Spectrum != nil && !yield(w, l) {
					return
				}
			}
		}
	}
}

// HasSpectra reports whether any link has a spectrum.
func HasSpectra(r *analysis.Result) bool {
	for range Spectra(r) {
		return true
	}
	return false
}

// Frequencies gives the unit in which a reader wants frequencies, and the factor that turns
// a result's into it. Nobody thinks of monthly data in Hz.
func (c Clock) Frequencies() (unit string, factor float64) {
	s := c.Lags()
	switch {
	case s.Unit == "ms" || s.Unit == "s":
		return "Hz", 1
	case c.Rate == 0:
		return "cycles per " + s.singular(), 1 / s.PerSample
	}
	return "cycles per " + s.singular(), 1 / (c.Rate * s.PerSample)
}

// SpectrumTable has a row for each frequency of each link, in the result's own unit.
func SpectrumTable(r *analysis.Result) Table {
	unit := "Hz"
	if r.Data.Rate == 0 {
		unit = "cycles per sample"
	}
	header := []string{"source", "target", "frequency", "value", "frequency_unit", "unit", "doubted", "start", "end"}
	return Table{header, func(yield func([]any) bool) {
		for w, l := range Spectra(r) {
			for i, f := range l.Spectrum.Frequencies {
				row := []any{l.Source, l.Target, f, l.Spectrum.Values[i], unit, "nats", len(l.Doubts) > 0, nil, nil}
				if w.End > 0 {
					row[7], row[8] = w.Start, w.End
				}
				if !yield(row) {
					return
				}
			}
		}
	}}
}

// Peaks has each link's peak frequency and its shares in the bands.
func Peaks(r *analysis.Result) Table {
	unit, factor := Clock(r.Data).Frequencies()
	header := []string{"window", "source", "target", "peak (" + unit + ")"}
	var rows [][]any
	for w, l := range Spectra(r) {
		row := []any{nil, l.Source, l.Target, figures(l.Spectrum.Peak*factor, 3)}
		if w.End > 0 {
			row[0] = windowText(r, w.Start, w.End)
		}
		for _, b := range l.Spectrum.Bands {
			if rows == nil {
				header = append(header, Printable(b.Name))
			}
			row = append(row, fmt.Sprintf("%.0f%%", 100*b.Share))
		}
		rows = append(rows, row)
	}
	return Table{header, slices.Values(rows)}.WithoutEmptyColumns()
}

func spectraText(w *bufio.Writer, r *analysis.Result) {
	if HasSpectra(r) {
		fmt.Fprintln(w, "\nSpectra, of the linear part of each link:")
		_ = Peaks(r).WriteText(w)
	}
}
