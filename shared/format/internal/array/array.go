// Package array turns an n-dimensional array into a recording.
package array

import (
	"context"
	"errors"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/series"
)

// Array is an array of numbers.
type Array struct {
	Shape []int
	// Fortran says that the first index runs fastest.
	Fortran bool
	Values  []float64
}

// Size is the number of elements of an array, as a float so that it cannot overflow.
func Size(shape []int) float64 {
	n := 1.0
	for _, length := range shape {
		if length == 0 {
			return 0
		}
		n *= float64(length)
	}
	return n
}

// Spell writes a shape as "2 × 500".
func Spell(shape []int) string {
	parts := make([]string, len(shape))
	for i, n := range shape {
		parts[i] = strconv.Itoa(n)
	}
	return strings.Join(parts, " × ")
}

// Load reads n numbers of f from r. The caller has checked that r can hold them.
func Load(ctx context.Context, f *reader.File, r io.Reader, t Type, n int) ([]float64, error) {
	if err := f.Reserve(float64(n), reader.SaveASmallOne); err != nil {
		return nil, err
	}
	const block = 1 << 13
	buffer := make([]byte, min(n, block)*t.Size)
	values := make([]float64, n)
	for part := range slices.Chunk(values, block) {
		b := buffer[:len(part)*t.Size]
		if _, err := io.ReadFull(r, b); err != nil {
			return nil, err
		}
		if t.Size == 16 && !IsExtended(b) {
			return nil, errors.New("its long doubles are not in the x86 form; save the array as float64")
		}
		if t.Decode(part, b); ctx.Err() != nil {
			return nil, ctx.Err()
		}
	}
	return values, nil
}

// mostSeries bounds processes × trials, each of which costs a slice.
const mostSeries = 1 << 24

// Data lays the array out by the file's Axes option, or by its shape.
func (a Array) Data(f *reader.File) (*series.Data, error) {
	axes, err := a.Axes(f)
	if err != nil {
		return nil, err
	}
	trials, err := a.Trials(f, axes)
	if err != nil {
		return nil, err
	}
	f.Unnamed = true
	return &series.Data{Names: series.DefaultNames(len(trials[0].Values)), Trials: trials, Events: f.WantsEvents()}, nil
}

// Axes returns a letter for each axis: p, s, r, or - for one of length 1.
func (a Array) Axes(f *reader.File) (string, error) {
	if len(a.Shape) == 0 || Size(a.Shape) == 0 {
		return "", f.Errorf("the array holds no series of samples")
	}
	var long []int
	for i, n := range a.Shape {
		if n > 1 {
			long = append(long, i)
		}
	}
	axes := strings.ToLower(f.Axes)
	switch {
	case axes != "":
		if err := CheckAxes(f); err != nil {
			return "", err
		}
	case len(long) <= 1:
		axes, long = "s", []int{slices.Index(a.Shape, slices.Max(a.Shape))}
	case len(a.Shape) == 2:
		axes = a.guess(f)
	case len(long) <= 3:
		return "", f.Errorf("the array is %s; say which axis is which with --axes, in the letters p (process), s (sample) and r (trial). Likely: %s",
			Spell(a.Shape), a.likely(long))
	}
	letters := []byte(strings.Repeat("-", len(a.Shape)))
	switch {
	case len(axes) == len(a.Shape):
		return axes, nil
	case len(axes) == len(long):
		for i, axis := range long {
			letters[axis] = axes[i]
		}
		return string(letters), nil
	case len(long) > 3:
		return "", f.Errorf("the array is %s, but a recording has at most three axes: processes, samples and trials", Spell(a.Shape))
	}
	return "", f.Errorf("--axes %s names %d of the axes, but the array is %s", f.Axes, len(axes), Spell(a.Shape))
}

// CheckAxes validates the spelling of the Axes option.
func CheckAxes(f *reader.File) error {
	letters := []byte(strings.ToLower(f.Axes))
	slices.Sort(letters)
	if !slices.Contains([]string{"s", "ps", "rs", "prs"}, string(letters)) {
		return f.Errorf("--axes %q must have an s (sample), and may have one p (process) and one r (trial), such as psr", f.Axes)
	}
	return nil
}

func (a Array) guess(f *reader.File) string {
	axes, other, words := "sp", "ps", "samples × processes"
	if a.Shape[1] > a.Shape[0] {
		axes, other, words = other, axes, "processes × samples"
	}
	say := f.Notef
	if slices.Max(a.Shape) < 2*slices.Min(a.Shape) {
		say = f.Warnf
	}
	say("read the %s array as %s; --axes %s reads it the other way", Spell(a.Shape), words, other)
	return axes
}

// likely suggests axes: time is the longest, and either other may be the processes.
func (a Array) likely(long []int) string {
	if len(a.Shape) == 3 {
		long = []int{0, 1, 2}
	}
	byLength := slices.Clone(long)
	slices.SortStableFunc(byLength, func(i, j int) int { return a.Shape[j] - a.Shape[i] })
	var choices []string
	for _, roles := range map[int][]string{2: {"sp", "sr"}, 3: {"srp", "spr"}}[len(long)] {
		var letters []byte
		var words []string
		for _, axis := range long {
			letter := roles[slices.Index(byLength, axis)]
			letters = append(letters, letter)
			words = append(words, reader.Count(a.Shape[axis], map[byte]string{'p': "process", 's': "sample", 'r': "trial"}[letter]))
		}
		choices = append(choices, "--axes "+string(letters)+" ("+strings.Join(words, ", ")+")")
	}
	return strings.Join(choices, " or ")
}

// Trials cuts the array along axes, which has a letter for each. Where samples
// are adjacent, the trials share the array's memory.
func (a Array) Trials(f *reader.File, axes string) ([]series.Trial, error) {
	length, stride := map[byte]int{'p': 1, 's': 1, 'r': 1}, map[byte]int{}
	step := 1
	for i := range a.Shape {
		if !a.Fortran {
			i = len(a.Shape) - 1 - i
		}
		length[axes[i]], stride[axes[i]] = a.Shape[i], step
		step *= a.Shape[i]
	}
	n, apart := length['s'], stride['s']
	if length['p']*length['r'] > mostSeries || length['p'] > 1<<20 {
		return nil, errors.New("the array would be " + reader.Count(length['p'], "process") + " in " + reader.Count(length['r'], "trial") + ", which is too many; check --axes")
	}
	if apart != 1 {
		if err := f.Reserve(float64(len(a.Values)), reader.SaveASmallOne); err != nil {
			return nil, err
		}
	}
	trials := make([]series.Trial, length['r'])
	for r := range trials {
		trials[r].Values = make([][]float64, length['p'])
		for p := range trials[r].Values {
			from := a.Values[r*stride['r']+p*stride['p']:]
			if apart == 1 {
				trials[r].Values[p] = from[:n:n]
				continue
			}
			values := make([]float64, n)
			for i := range values {
				values[i] = from[i*apart]
			}
			trials[r].Values[p] = values
		}
	}
	return trials, nil
}
