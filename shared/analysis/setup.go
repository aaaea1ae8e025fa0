package analysis

import (
	"context"
	"encoding/binary"
	"fmt"
	"hash/crc64"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/parallel"
	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
	"github.com/headwater-net/headwater/shared/internal/stats/rules"
	"github.com/headwater-net/headwater/shared/series"
)

// setup is the data while a request is being planned, with what there is to say about it.
type setup struct {
	ctx     context.Context
	data    *series.Data
	threads int
	rules.Log
	request Request
	// withClocks is the data before any clock was subtracted from them.
	withClocks *series.Data
	// leftOut says why a process is no longer in data.
	leftOut map[string]string
}

func newSetup(ctx context.Context, request Request, data *series.Data) (*setup, error) {
	if err := data.Validate(); err != nil {
		return nil, err
	}
	about, c := request.About(), request.Base()
	if about.Events && c.Bin != "" {
		return nil, fault.Inputf("--bin does not apply to %s, which uses the spike times themselves", about.Name)
	}
	_, compares := request.(*Compare)
	if data.Events && !about.Events && !compares && c.Bin == "" {
		return nil, fault.Inputf("%s needs sampled signals, and the data are spike times; use spikes, or count them with --bin", about.Name)
	}
	if !data.Events && about.Events {
		return nil, fault.Inputf("%s needs spike times, and the data are sampled signals; use infer", about.Name)
	}
	s := &setup{ctx: ctx, request: request, data: data, threads: parallel.Threads(c.Threads), leftOut: map[string]string{}}
	var err error
	s.Set, err = rules.NewSet(c.Defaults, c.Off)
	if err != nil {
		return nil, err
	}
	return s, s.prepare()
}

// digest is short and quick. It tells recordings apart, and is no defence against forgery.
func digest(d *series.Data) string {
	hash := crc64.New(crc64.MakeTable(crc64.ECMA))
	var words []byte
	for _, trial := range d.Trials {
		for _, values := range trial.Values {
			words = words[:0]
			for _, v := range values {
				if !math.IsNaN(v) { // NaNs differ between readers
					words = binary.LittleEndian.AppendUint32(words, math.Float32bits(float32(v)))
				}
			}
			hash.Write(words)
		}
	}
	return fmt.Sprintf("%016x", hash.Sum64())
}

// positions are those of the processes that remain.
func (s *setup) positions() map[string]series.Position {
	if s.data.Positions == nil {
		return nil
	}
	kept := map[string]series.Position{}
	for _, name := range s.data.Names {
		if position, known := s.data.Positions[name]; known {
			kept[name] = position
		}
	}
	return kept
}

func (s *setup) shape() Shape {
	shape := Shape{Trials: len(s.data.Trials), Rate: s.data.Rate, Start: s.data.Start, Step: s.data.Step, Digest: digest(s.data)}
	if !s.data.Events {
		shape.Samples = s.data.Samples()
	}
	return shape
}

// leaveOut drops each process for which why gives a reason, with a warning.
func (s *setup) leaveOut(why func(process int) string) {
	var kept []int
	for p, name := range s.data.Names {
		if reason := why(p); reason == "" {
			kept = append(kept, p)
		} else {
			s.leftOut[name] = reason
			s.Warnf("%q %s and is left out", name, reason)
		}
	}
	s.data = s.data.Select(kept)
}

// tooFew explains that fewer than two processes remain for a network.
func (s *setup) tooFew() error {
	return fault.Inputf("a link needs two processes, and there are only %d to analyse%s", len(s.data.Names), s.because())
}

// because gives the warnings as the end of an error, since they often hold its cause.
func (s *setup) because() string {
	if len(s.Warnings) == 0 {
		return ""
	}
	return " (" + strings.Join(s.Warnings[:min(len(s.Warnings), 5)], "; ") + ")"
}

// process finds a process that a flag names.
func (s *setup) process(flag, name string) (int, error) {
	if reason, ok := s.leftOut[name]; ok {
		return 0, fault.Inputf("--%s: %q %s", flag, name, reason)
	}
	p, err := s.data.Index(name)
	if err != nil {
		return 0, fmt.Errorf("--%s: %w", flag, err)
	}
	return p, nil
}

// processes finds the processes that a flag names, in the data's order, or all
// if it names none. It passes over those left out, unless no other remains.
func (s *setup) processes(flag string, names []string) ([]int, error) {
	if len(names) == 0 {
		all := make([]int, len(s.data.Names))
		for p := range all {
			all[p] = p
		}
		return all, nil
	}
	var found []int
	var skipped error
	for _, name := range names {
		p, err := s.process(flag, name)
		switch _, out := s.leftOut[name]; {
		case out:
			skipped = err
		case err != nil:
			return nil, err
		default:
			found = append(found, p)
		}
	}
	if found == nil {
		return nil, skipped
	}
	slices.Sort(found)
	return slices.Compact(found), nil
}

func (s *setup) names(processes []int) []string {
	names := make([]string, len(processes))
	for i, p := range processes {
		names[i] = s.data.Names[p]
	}
	return names
}

// longestLag bounds every lag, so that a mistyped one cannot ask for endless memory.
const longestLag = 100000

// variables reads a flag's list of name:lag. A name alone is at lag 0.
func (s *setup) variables(flag string, texts []string) ([]lagged.Var, error) {
	var vars []lagged.Var
	for _, text := range texts {
		name, lag := text, 0
		if i := strings.LastIndex(text, ":"); i >= 0 && !slices.Contains(s.data.Names, text) {
			var err error
			name = text[:i]
			if lag, err = strconv.Atoi(text[i+1:]); err != nil || lag < 0 || lag > longestLag {
				return nil, fault.Inputf("--%s: %q is not a name, or a name with a lag from 0 to %d such as %s:1", flag, text, longestLag, name)
			}
		}
		p, err := s.process(flag, name)
		if err != nil {
			return nil, err
		}
		v := lagged.Var{Process: p, Lag: lag}
		if slices.Contains(vars, v) {
			return nil, fault.Inputf("--%s names %s twice", flag, text)
		}
		vars = append(vars, v)
	}
	return vars, nil
}

// spell writes variables as name:lag.
func spell(names []string, vars []lagged.Var) []string {
	texts := make([]string, len(vars))
	for i, v := range vars {
		texts[i] = fmt.Sprintf("%s:%d", names[v.Process], v.Lag)
	}
	return texts
}

// quoted lists names for a message, the first few of many.
func quoted(names []string) string {
	const most = 8
	var texts []string
	for _, name := range names[:min(len(names), most)] {
		texts = append(texts, strconv.Quote(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(texts, ", "), len(names)-most)
	}
	return strings.Join(texts, ", ")
}
