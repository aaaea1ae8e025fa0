package figure

import (
	"bufio"
	"fmt"
	"html"
	"image/color"
	"io"
	"math"
	"strconv"
	"unicode"
)

// WriteSVG writes the figure with its text as text. It can stand in an HTML page.
func (f *Figure) WriteSVG(w io.Writer) error {
	b := bufio.NewWriter(w) // it keeps its first error for Flush
	fmt.Fprintf(b, `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="%[1]spt" height="%[2]spt" viewBox="0 0 %[1]s %[2]s" `+
		`font-family="Arial, Helvetica, 'Liberation Sans', sans-serif" stroke-linejoin="round">`+"\n", short(f.width), short(f.height))
	fmt.Fprintf(b, "<title>%s</title>\n<desc>%s</desc>\n", escaped(f.Title), escaped(f.Caption))
	fmt.Fprintln(b, `<rect width="100%" height="100%" fill="#ffffff"/>`)
	for _, m := range f.marks {
		switch m := m.(type) {
		case shape:
			m.writeSVG(b)
		case label:
			m.writeSVG(b)
		}
	}
	fmt.Fprintln(b, "</svg>")
	return b.Flush()
}

func escaped(text string) string {
	return html.EscapeString(spelt(text, unicode.IsGraphic))
}

func short(v float64) string { return strconv.FormatFloat(math.Round(100*v)/100, 'f', -1, 64) }

func hex(c color.RGBA) string {
	if c.A == 0 {
		return "none"
	}
	return fmt.Sprintf("#%02x%02x%02x", c.R, c.G, c.B)
}

func (s shape) writeSVG(w io.Writer) {
	first := s.points[0]
	switch s.form {
	case disc:
		fmt.Fprintf(w, `<circle cx="%s" cy="%s" r="%s"`, short(first.x), short(first.y), short(s.radius))
	case rectangle:
		// Without smoothing, no seams show between cells.
		last := s.points[1]
		fmt.Fprintf(w, `<path d="M%s %sH%sV%sH%[1]sZ"`, short(first.x), short(first.y), short(last.x), short(last.y))
		if s.width == 0 {
			fmt.Fprint(w, ` shape-rendering="crispEdges"`)
		}
	default:
		fmt.Fprintf(w, `<path d="M%s %s`, short(first.x), short(first.y))
		if s.form == curve {
			fmt.Fprint(w, "Q")
		}
		for _, p := range s.points[1:] {
			fmt.Fprintf(w, " %s %s", short(p.x), short(p.y))
		}
		if s.form == polygon {
			fmt.Fprint(w, "Z")
		}
		fmt.Fprint(w, `"`)
	}
	fmt.Fprintf(w, ` fill="%s"`, hex(s.fill))
	if s.width > 0 {
		fmt.Fprintf(w, ` stroke="%s" stroke-width="%s"`, hex(s.stroke), short(s.width))
	}
	if s.dashed {
		fmt.Fprintf(w, ` stroke-dasharray="%d %d"`, dashOn, dashOff)
	}
	fmt.Fprintln(w, "/>")
}

func (l label) writeSVG(w io.Writer) {
	anchor := [...]string{"start", "middle", "end"}[int(2*l.anchor)]
	fmt.Fprintf(w, `<text x="%s" y="%s" font-size="%s" text-anchor="%s" fill="%s"`,
		short(l.at.x), short(l.at.y+l.origin().y), short(l.size), anchor, hex(l.colour))
	if l.angle != 0 {
		fmt.Fprintf(w, ` transform="rotate(%s %s %s)"`, short(-l.angle), short(l.at.x), short(l.at.y))
	}
	if l.bold {
		fmt.Fprint(w, ` font-weight="bold"`)
	}
	fmt.Fprintf(w, ">%s</text>\n", escaped(l.text))
}
