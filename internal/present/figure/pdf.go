package figure

import (
	"io"
	"slices"
	"time"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationsansbold"
	"codeberg.org/go-fonts/liberation/liberationsansregular"
	"codeberg.org/go-pdf/fpdf"
)

// WritePDF writes the figure as one page of vectors, with its fonts embedded.
func (f *Figure) WritePDF(w io.Writer) error {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: f.width, Ht: f.height}})
	// The same figure makes the same file.
	doc.SetCatalogSort(true)
	doc.SetCreationDate(time.Unix(0, 0).UTC())
	doc.SetModificationDate(time.Unix(0, 0).UTC())
	// fpdf knows only characters of 16 bits.
	doc.SetTitle(spelt(f.Title, func(r rune) bool { return unicode.IsGraphic(r) && r <= 0xffff }), true)
	doc.SetCreator("Headwater", false)
	// fpdf writes into a font's bytes as it takes a subset.
	doc.AddUTF8FontFromBytes("LiberationSans", "", slices.Clone(liberationsansregular.TTF))
	doc.AddUTF8FontFromBytes("LiberationSans", "B", slices.Clone(liberationsansbold.TTF))
	doc.SetAutoPageBreak(false, 0)
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	for _, m := range f.marks {
		switch m := m.(type) {
		case shape:
			m.print(doc)
		case label:
			m.print(doc)
		}
	}
	return doc.Output(w)
}

func (s shape) print(doc *fpdf.Fpdf) {
	how := ""
	if s.fill.A > 0 {
		how = "F"
		doc.SetFillColor(int(s.fill.R), int(s.fill.G), int(s.fill.B))
	}
	if s.form == rectangle && s.width == 0 {
		// A viewer would show seams between cells that only touch.
		s.stroke, s.width = s.fill, 0.15
	}
	if s.width > 0 {
		how += "D"
		doc.SetDrawColor(int(s.stroke.R), int(s.stroke.G), int(s.stroke.B))
		doc.SetLineWidth(s.width)
	}
	if s.dashed {
		doc.SetDashPattern([]float64{dashOn, dashOff}, 0)
		defer doc.SetDashPattern(nil, 0)
	}
	p := s.points
	switch s.form {
	case disc:
		doc.Circle(p[0].x, p[0].y, s.radius, how)
	case rectangle:
		doc.Rect(p[0].x, p[0].y, p[1].x-p[0].x, p[1].y-p[0].y, how)
	case curve:
		a, b := p[0].plus(p[1].times(2)).times(1.0/3), p[2].plus(p[1].times(2)).times(1.0/3)
		doc.CurveBezierCubic(p[0].x, p[0].y, a.x, a.y, b.x, b.y, p[2].x, p[2].y, how)
	default:
		doc.MoveTo(p[0].x, p[0].y)
		for _, next := range p[1:] {
			doc.LineTo(next.x, next.y)
		}
		if s.form == polygon {
			doc.ClosePath()
		}
		doc.DrawPath(how)
	}
}

func (l label) print(doc *fpdf.Fpdf) {
	weight := ""
	if l.bold {
		weight = "B"
	}
	doc.SetFont("LiberationSans", weight, l.size)
	doc.SetTextColor(int(l.colour.R), int(l.colour.G), int(l.colour.B))
	if l.angle != 0 {
		doc.TransformBegin()
		doc.TransformRotate(l.angle, l.at.x, l.at.y)
		defer doc.TransformEnd()
	}
	start := l.at.plus(l.origin())
	doc.Text(start.x, start.y, drawable(l.text))
}
