package export

import (
	"bufio"
	_ "embed"
	"fmt"
	"html/template"
	"io"
	"strings"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/base/shell"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// ReportMark stands near the top of every HTML report.
const ReportMark = `<meta name="generator" content="Headwater">`

//go:embed report.html
var reportPage string

// report is what the page shows.
type report struct {
	*analysis.Result
	Title, Unit, Methods, Command     string
	Conclusion, References            []string
	Sure, Doubted, Together, Spectral reportTable
	Figures                           []reportFigure
}

type reportTable struct {
	Header []string
	Rows   [][]reportCell
}

func newReportTable(table render.Table) (t reportTable) {
	for _, key := range table.Header {
		t.Header = append(t.Header, strings.ReplaceAll(key, "_", " "))
	}
	for row := range table.Rows {
		cells := make([]reportCell, len(row))
		for i, cell := range row {
			_, text := cell.(string)
			cells[i] = reportCell{render.Readable(table.Header[i], cell), !text}
		}
		t.Rows = append(t.Rows, cells)
	}
	return t
}

type reportCell struct {
	Text   string
	Number bool
}

type reportFigure struct {
	Number  int
	SVG     template.HTML
	Caption string
}

// writeHTML writes one page that needs no other file, no script and no network.
func writeHTML(w io.Writer, r *analysis.Result) error {
	k, g := kinds[r.Analysis], graphOf(r)
	page := report{Result: r, Title: k.title(r), Unit: g.unit, Command: command(r), Conclusion: render.Conclusion(r)}
	page.Methods, page.References = methodsOf(r)
	for i, v := range viewsOf(r) {
		f := v.figure(r, g)
		var svg strings.Builder
		if err := f.WriteSVG(&svg); err != nil {
			return err
		}
		// WriteSVG has escaped all text.
		page.Figures = append(page.Figures, reportFigure{i + 1, template.HTML(svg.String()), f.Caption})
	}
	sure, doubted := render.ForReading(r)
	page.Sure, page.Doubted = newReportTable(sure), newReportTable(doubted)
	page.Together, page.Spectral = newReportTable(render.SameTime(r)), newReportTable(render.Peaks(r))
	t, err := template.New("report").Parse(reportPage)
	if err != nil {
		return err
	}
	return t.Execute(w, page)
}

func (r report) TogetherName() string { return render.SameTimeName(r.Result) }

// Bearing says how many links carry a doubt.
func (r report) Bearing(doubt string) string { return count(render.Bearing(r.Result, doubt), "link") }

// writeText is the report without its figures, to paste from.
func writeText(w *bufio.Writer, r *analysis.Result) {
	_ = render.Text(w, r) // w keeps the error
	methods, references := methodsOf(r)
	for _, section := range []struct {
		heading string
		lines   []string
	}{{"Warnings", r.Warnings}, {"Notes", r.Notes}, {"Methods", []string{methods}}, {"References", references}} {
		if len(section.lines) > 0 {
			fmt.Fprintf(w, "\n%s:\n", section.heading)
		}
		for _, line := range section.lines {
			fmt.Fprintln(w, render.Printable(line))
		}
	}
	fmt.Fprintf(w, "\nCommand:\n%s\n", command(r))
}

// command is the line that gives the result again. It spells out every setting,
// so that it does not depend on a later release's defaults.
func command(r *analysis.Result) string {
	// The files of a whole study are recordings, not results.
	if r.Study != nil && r.Study.Command != nil {
		return shell.Join(append([]string{"headwater"}, r.Study.Command...)...)
	}
	// The command compare gives a contrast when its files are results.
	words := []string{"headwater", choose(r.Analysis == "contrast", "compare", r.Analysis)}
	for _, file := range r.Run.Files {
		// A name must not pass for a flag.
		words = append(words, when(len(file) > 1 && file[0] == '-', "./")+file)
	}
	if len(r.Run.Files) == 0 {
		words = append(words, "FILE")
	}
	return shell.Join(append(words, option.Args(r.Settings)...)...)
}
