package format

import (
	"bufio"
	"io"
	"math"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format/internal/numpy"
	"github.com/headwater-net/headwater/shared/format/internal/table"
	"github.com/headwater-net/headwater/shared/series"
)

// WriteCSV writes a header row and then a row per sample, or rows of unit,time
// for events, with a trial column in front if there are several trials. Read
// gives back the same names and numbers. A name that a spreadsheet would take
// for a formula, or Read for something else, gets an apostrophe in front.
func WriteCSV(w io.Writer, d *series.Data) error {
	if err := d.Validate(); err != nil {
		return err
	}
	var header []string
	leads := trialCells(d)
	if len(d.Trials) > 1 {
		header = []string{"trial"}
	}
	if d.Events {
		header = append(header, "unit", "time")
	} else {
		for _, name := range d.Names {
			header = append(header, quote(table.GuardName(name)))
		}
	}
	b := bufio.NewWriterSize(w, 1<<16) // it keeps its first error for Flush
	_, _ = b.WriteString(strings.Join(header, ",") + "\n")
	for i, t := range d.Trials {
		if d.Events {
			writeEvents(b, leads[i], d.Names, t)
		} else {
			writeSamples(b, leads[i], d.Symbols, t)
		}
	}
	return b.Flush()
}

// trialCells returns the text that begins each trial's rows.
func trialCells(d *series.Data) []string {
	cells := make([]string, len(d.Trials))
	if len(cells) == 1 {
		return cells
	}
	names := map[string]bool{"": true}
	for _, t := range d.Trials {
		names[strings.TrimSpace(t.Name)] = true
	}
	for i, t := range d.Trials {
		if cells[i] = strconv.Itoa(i+1) + ","; len(names) > len(cells) {
			cells[i] = quote(table.GuardLabel(t.Name)) + ","
		}
	}
	return cells
}

func writeSamples(b *bufio.Writer, lead string, symbols [][]string, t series.Trial) {
	var row []byte
	for i := range t.Len() {
		row = append(row[:0], lead...)
		for p, values := range t.Values {
			if v := values[i]; symbols != nil && v >= 0 && v < float64(len(symbols[p])) {
				row = append(row, quote(table.GuardName(symbols[p][int(v)]))...)
			} else {
				row = appendNumber(row, v)
			}
			row = append(row, ',')
		}
		row[len(row)-1] = '\n'
		_, _ = b.Write(row)
	}
}

func writeEvents(b *bufio.Writer, lead string, names []string, t series.Trial) {
	for p, times := range t.Values {
		row := []byte(lead + quote(table.GuardLabel(names[p])) + ",")
		n := len(row)
		if len(times) == 0 {
			_, _ = b.Write(append(row, '\n')) // a silent unit keeps its place
		}
		for _, v := range times {
			row = append(appendNumber(row[:n], v), '\n')
			_, _ = b.Write(row)
		}
	}
}

// appendNumber writes the shortest text that reads back as v.
func appendNumber(b []byte, v float64) []byte {
	if size := math.Abs(v); size >= 1e-4 && size < 1e15 {
		return strconv.AppendFloat(b, v, 'f', -1, 64)
	}
	return strconv.AppendFloat(b, v, 'g', -1, 64)
}

func quote(cell string) string {
	if !strings.ContainsAny(cell, ",;|\t\"\r\n ") {
		return cell
	}
	return `"` + strings.ReplaceAll(cell, `"`, `""`) + `"`
}

// WriteNPY writes the numbers alone, as a float64 array: samples × processes
// (axes sp), or trials × samples × processes (rsp). Shorter trials and spike
// trains are padded with NaN.
func WriteNPY(w io.Writer, d *series.Data) error {
	if err := d.Validate(); err != nil {
		return err
	}
	if d.Events && len(d.Trials) > 1 {
		return fault.Inputf("an array does not suit spike trains in several trials; write a .csv file")
	}
	return numpy.Write(w, d)
}
