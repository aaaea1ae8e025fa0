// Package export writes a result as tables, graphs, figures and a report. It
// brings in fonts and a PDF writer, so the browser's main module leaves it out.
package export

import (
	"bufio"
	"io"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// A kind is how the results of one analysis are exported.
type kind struct {
	title func(r *analysis.Result) string
	// graph says what its edges mean.
	graph func(r *analysis.Result) *graph
	// views are its figures. The first that suits is the one for a plain NAME.svg.
	views []view
	// methods says what was done, from the settings that were used.
	methods func(p *prose, r *analysis.Result)
}

// A view is a figure that NAME.view.svg asks for.
type view struct {
	name string
	draw func(r *analysis.Result, g *graph) *figure.Figure
	// unsuited, unless nil, says that the figure is drawn only if asked for by name.
	unsuited func(r *analysis.Result) bool
}

// kinds has an entry for each analysis.
var kinds = map[string]kind{
	"infer":     inferKind,
	"estimate":  estimateKind,
	"direction": directionKind,
	"spikes":    spikesKind,
	"ensemble":  ensembleKind,
	"group":     groupKind,
	"compare":   compareKind,
	"contrast":  contrastKind,
}

// A Writer writes one kind of file.
type Writer func(w io.Writer, r *analysis.Result) error

// writers has the files that are not figures, by the end of their names.
var writers = map[string]Writer{
	".json":            func(w io.Writer, r *analysis.Result) error { return render.JSON(w, r) },
	".csv":             func(w io.Writer, r *analysis.Result) error { return render.Findings(r).WriteCSV(w) },
	".matrix.csv":      func(w io.Writer, r *analysis.Result) error { return graphOf(r).matrixTable(valueOf).WriteCSV(w) },
	".sure_matrix.csv": func(w io.Writer, r *analysis.Result) error { return graphOf(r).matrixTable(sureValue).WriteCSV(w) },
	".same_time.csv":   func(w io.Writer, r *analysis.Result) error { return render.SameTime(r).WriteCSV(w) },
	".course.csv":      writeCourses,
	".spectrum.csv":    writeSpectra,
	".graphml":         buffered(writeGraphML),
	".dot":             buffered(writeDOT),
	".gv":              buffered(writeDOT),
	".mat":             writeMAT,
	".html":            writeHTML,
	".txt":             buffered(writeText),
}

func writeSpectra(w io.Writer, r *analysis.Result) error {
	if len(r.Edges) > 0 && !render.HasSpectra(r) {
		return fault.Inputf("the result has no spectra to write; `headwater infer --spectrum` gives them")
	}
	return render.SpectrumTable(r).WriteCSV(w)
}

func writeCourses(w io.Writer, r *analysis.Result) error {
	if len(render.Courses(r)) == 0 {
		return fault.Inputf("the result has no course in time; `headwater infer --width` and `headwater ensemble` give one")
	}
	return render.CourseTable(r).WriteCSV(w)
}

var pictures = map[string]func(*figure.Figure, io.Writer) error{
	".svg": (*figure.Figure).WriteSVG, ".png": (*figure.Figure).WritePNG, ".pdf": (*figure.Figure).WritePDF,
}

// buffered adapts a function that leaves its errors in the writer.
func buffered(write func(*bufio.Writer, *analysis.Result)) Writer {
	return func(w io.Writer, r *analysis.Result) error {
		b := bufio.NewWriter(w)
		write(b, r)
		return b.Flush()
	}
}

// Extensions lists the ends of file names that can be written.
func Extensions() string {
	return strings.Join(slices.Concat(slices.Sorted(maps.Keys(writers)), slices.Sorted(maps.Keys(pictures))), ", ")
}

// For returns the writer that a file's name asks for, and needs no result, so that
// a bad name is found before the work starts. analysisName is "" if not yet known.
func For(path, analysisName string) (Writer, error) {
	name := strings.ToLower(filepath.Base(path))
	extension := filepath.Ext(name)
	inner := filepath.Ext(strings.TrimSuffix(name, extension))
	for _, end := range []string{inner + extension, extension} {
		if write, ok := writers[end]; ok {
			return write, nil
		}
	}
	save, ok := pictures[extension]
	if !ok {
		return nil, fault.Inputf("-o %s: the extension must be one of %s", path, Extensions())
	}
	word := strings.TrimPrefix(inner, ".")
	if err := checkView(word, analysisName); err != nil {
		return nil, fault.Inputf("-o %s: %w", path, err)
	}
	return func(w io.Writer, r *analysis.Result) error {
		if err := checkView(word, r.Analysis); err != nil {
			return err
		}
		v, ok := kinds[r.Analysis].view(word)
		if !ok {
			v = viewsOf(r)[0]
		}
		return save(v.figure(r, graphOf(r)), w)
	}, nil
}

func (k kind) view(name string) (view, bool) {
	if i := slices.IndexFunc(k.views, func(v view) bool { return v.name == name }); i >= 0 {
		return k.views[i], true
	}
	return view{}, false
}

// checkView refuses a figure that only other analyses have. A word that names no
// figure at all is just part of the file's name.
func checkView(word, analysisName string) error {
	own, known := kinds[analysisName]
	if _, ok := own.view(word); ok || !known {
		return nil
	}
	for _, other := range kinds {
		if _, ok := other.view(word); ok {
			var names []string
			for _, v := range own.views {
				names = append(names, v.name)
			}
			return fault.Inputf("%s has no %s figure; its figures are %s", analysisName, word, listed(names))
		}
	}
	return nil
}

// viewsOf lists the figures that suit a result.
func viewsOf(r *analysis.Result) []view {
	return slices.DeleteFunc(slices.Clone(kinds[r.Analysis].views), func(v view) bool { return v.unsuited != nil && v.unsuited(r) })
}

func (v view) figure(r *analysis.Result, g *graph) *figure.Figure {
	f := v.draw(r, g)
	f.Title = kinds[r.Analysis].title(r)
	return f
}
