// Package identity says whether two pieces of work belong to the same analysis
// of the same data, and if not, how they differ.
package identity

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

// Identity is all that the outcome of a job's units depends on.
type Identity struct {
	Units int `json:"units"`
	// Data has a digest for each process that was read.
	Data []Digest `json:"data"`
	// Outline has the settings, with every automatic choice made.
	Outline *analysis.Result `json:"outline"`
}

// Digest stands for the values of one process.
type Digest struct {
	Process string `json:"process"`
	SHA256  string `json:"sha256"`
}

// Of identifies a job that was prepared from data.
func Of(job *analysis.Job, data *series.Data) Identity {
	id := Identity{Units: job.Units(), Outline: job.Outline()}
	for p, name := range data.Names {
		id.Data = append(id.Data, Digest{name, digest(data, p)})
	}
	return id
}

// digest hashes each trial's length and values as little-endian 64-bit words.
func digest(data *series.Data, process int) string {
	const gap = 0x7ff8000000000000 // NaNs differ between readers and processors
	hash := sha256.New()
	var words []byte
	for _, t := range data.Trials {
		hash.Write(binary.LittleEndian.AppendUint64(words[:0], uint64(len(t.Values[process]))))
		for block := range slices.Chunk(t.Values[process], 4096) {
			words = words[:0]
			for _, v := range block {
				bits := math.Float64bits(v)
				if math.IsNaN(v) {
					bits = gap
				}
				words = binary.LittleEndian.AppendUint64(words, bits)
			}
			hash.Write(words)
		}
	}
	return hex.EncodeToString(hash.Sum(nil))
}

// Check refuses a stored identity that no job can have.
func (id Identity) Check() error {
	if id.Outline == nil || id.Units < 0 {
		return errors.New("it does not describe an analysis")
	}
	return nil
}

// Release names the release whose automatic rules the job follows.
func (id Identity) Release() string {
	return cmp.Or(id.Outline.Settings.Base().Defaults, id.Outline.Run.Version, release.First)
}

// Key is a short name for the job. A later release may give the same job another.
func (id Identity) Key() string {
	text, _ := json.Marshal([]any{id.Data, id.Outline.Analysis, id.Outline.Data, id.Outline.Settings}) // all finite
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:16])
}

// Side is an identity with the words that say where it is, such as "in a.json".
type Side struct {
	Identity
	Where string
}

// Difference is empty if there is none, and otherwise reads as in "--max-lag is
// 3 in a.json and 5 in b.json". The names and formats of data files make none.
func Difference(a, b Side) string {
	s := sides{a, b}
	if x, y := a.Outline.Analysis, b.Outline.Analysis; x != y {
		return s.contrast("the analysis is", x, y)
	}
	if x, y := a.Release(), b.Release(); x != y {
		return s.contrast("the tests follow the rules of release", x, y) + " (--defaults chooses them)"
	}
	found := s.settings()
	if data := s.data(); data != "" {
		found = slices.Insert(found, 0, "the data differ ("+data+")")
	}
	if found == nil && a.Units != b.Units {
		return s.contrast("the number of units is", a.Units, b.Units)
	}
	return strings.Join(found, "; ")
}

type sides struct{ a, b Side }

func (s sides) contrast(what string, x, y any) string {
	return fmt.Sprintf("%s %v %s and %v %s", what, x, s.a.Where, y, s.b.Where)
}

// data gives the plainest difference, since the others follow from it.
func (s sides) data() string {
	switch x, y := s.a.Outline.Data, s.b.Outline.Data; {
	case !slices.Equal(s.a.processes(), s.b.processes()):
		return s.contrast("the processes are", List(s.a.processes()), List(s.b.processes()))
	case x.Trials != y.Trials:
		return s.contrast("the number of trials is", x.Trials, y.Trials)
	case x.Samples != y.Samples:
		return s.contrast("the number of samples is", x.Samples, y.Samples)
	case x.Rate != y.Rate:
		return s.contrast("the sampling rate is", x.Rate, y.Rate)
	case x.Start != y.Start:
		return s.contrast("the time of the first sample is", x.Start, y.Start)
	}
	var changed []string
	for p, d := range s.a.Data {
		if d != s.b.Data[p] {
			changed = append(changed, strconv.Quote(d.Process))
		}
	}
	if changed == nil {
		return ""
	}
	return "the values of " + List(changed) + " are not the same"
}

func (id Identity) processes() (quoted []string) {
	for _, d := range id.Data {
		quoted = append(quoted, strconv.Quote(d.Process))
	}
	return quoted
}

func (s sides) settings() (found []string) {
	a, b := option.Texts(s.a.Outline.Settings), option.Texts(s.b.Outline.Settings)
	for _, o := range option.Describe(s.a.Outline.Settings) {
		if x, y := a[o.Name], b[o.Name]; x != y && o.Name != "defaults" {
			found = append(found, s.contrast("--"+o.Name+" is", x, y))
		}
	}
	return found
}

// List writes items for a message, the first few of many.
func List(items []string) string {
	const most = 20
	if len(items) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(items[:most], ", "), len(items)-most)
	}
	return strings.Join(items, ", ")
}
