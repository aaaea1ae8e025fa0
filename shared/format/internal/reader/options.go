package reader

import (
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/internal/stats/span"
)

// Options say how to read a file. The zero value detects everything.
type Options struct {
	Axes       string   `json:"axes,omitempty" help:"order of an array's axes in the letters p (process), s (sample) and r (trial), such as psr; ps also reads a table with a process in each row"`
	Variable   string   `json:"variable,omitempty" help:"which variable of a MATLAB, HDF5, NWB or .npz file to read"`
	Sheet      string   `json:"sheet,omitempty" help:"which sheet of a workbook to read, by name or number"`
	Rate       float64  `json:"rate,omitempty" above:"0" help:"sampling rate in Hz, where the file gives none or a wrong one"`
	Epochs     string   `json:"epochs,omitempty" help:"cut a trial around each event with this name (or these: a,b), from --from to --to"`
	From       string   `json:"from,omitempty" help:"start reading here, in samples or as a time such as -200ms; with --epochs, counted from the event"`
	To         string   `json:"to,omitempty" help:"stop reading here, in samples or as a time such as 800ms; with --epochs, counted from the event"`
	SpikeTimes bool     `json:"spike_times,omitempty" help:"the file's numbers are spike times, not samples"`
	Missing    *float64 `json:"missing,omitempty" help:"a number that marks a gap, such as -9999"`
	Clusters   string   `json:"clusters,omitempty" enum:"good,neural,all" help:"which clusters of a Kilosort or Phy folder to read (neural, the default, is all but noise)"`
	Positions  string   `json:"positions,omitempty" help:"where the sensors lie on the head, for figures: a table of name, x, y and optionally z, or 10-20 to go by their names"`
	Marks      string   `json:"marks,omitempty" enum:"use,ignore" help:"whether to heed what a recording marks as bad, joined or unobserved (default use)"`

	Delimiter   string `json:"delimiter,omitempty" help:"what separates a text file's cells: comma, semicolon, tab, space or any one character"`
	Decimal     string `json:"decimal,omitempty" enum:"point,comma" help:"a table's decimal mark"`
	Encoding    string `json:"encoding,omitempty" help:"a text file's encoding, such as windows-1251, where it is not Unicode"`
	HeaderRow   *int   `json:"header_row,omitempty" min:"0" help:"the line that holds a table's names, or 0 if none does"`
	TimeColumn  string `json:"time_column,omitempty" help:"the name or number of a table's time column, or none"`
	TrialColumn string `json:"trial_column,omitempty" help:"the name or number of the column that tells trials apart, or none"`
	Dates       string `json:"dates,omitempty" enum:"day-first,month-first" help:"how to read a date such as 01/02/2024"`
	Calendar    string `json:"calendar,omitempty" enum:"business,daily" help:"whether dates skip weekends and holidays (business) or every missing day is a gap (daily); detected by default"`
	RowOrder    string `json:"row_order,omitempty" enum:"time,file" help:"file takes a table's rows as they stand, whatever its dates and times say (default time)"`
	EmptyRows   string `json:"empty_rows,omitempty" enum:"gap,skip" help:"whether an empty row inside a table is a missing sample"`
	MaxExpanded int    `json:"max_expanded,omitempty" min:"1" max:"1000000" help:"let a compressed file expand to this many MB"`

	// Processes, if not empty, are the only processes to read.
	Processes []string `json:"-"`
	// Events asks for spike trains.
	Events bool `json:"-"`
	// Needed is the start:end that the caller will keep. A reader may leave out
	// the rest, as long as the same start:end still finds it.
	Needed string `json:"-"`
	// Peek says that only the names and the rate are wanted. A reader may stop after PeekSamples.
	Peek bool `json:"-"`
}

// PeekSamples is how many samples a reader needs to read for Options.Peek.
const PeekSamples = 1000

// WantsEvents reports whether plain numbers are to be taken for spike times.
func (f *File) WantsEvents() bool { return f.Events || f.SpikeTimes }

// Span is the stretch that From and To ask for.
func Span(o Options) (s span.Span, err error) {
	if s.From, err = span.Parse("from", o.From); err != nil {
		return s, err
	}
	s.To, err = span.Parse("to", o.To)
	return s, err
}

// Accept refuses every option that is set, but is neither among flags nor
// common to all formats. kind names the format, as in "an EDF file".
func (f *File) Accept(kind string, flags ...string) error {
	flags = append(slices.Clip(flags), "rate", "from", "to", "missing", "positions")
	if f.Expanded {
		flags = append(flags, "max-expanded")
	}
	for _, arg := range option.Args(&f.Options) {
		name, _, _ := strings.Cut(arg[len("--"):], "=")
		if !slices.Contains(flags, name) {
			return fault.Inputf("%s: --%s does not apply to %s", f.Label(), name, kind)
		}
	}
	return nil
}
