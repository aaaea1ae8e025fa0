package export

import (
	"bufio"
	"encoding/json"
	"encoding/xml"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

// inXML escapes text. XML has no way to write most control characters, so text
// with one is quoted as in Go, which keeps two names apart.
func inXML(text string) string {
	if strings.ContainsFunc(text, func(r rune) bool { return r < ' ' && !strings.ContainsRune("\t\n\r", r) || r == 0xfffe || r == 0xffff }) {
		text = strconv.Quote(text)
	}
	var b strings.Builder
	_ = xml.EscapeText(&b, []byte(text)) // a Builder cannot fail
	return b.String()
}

// inFull writes an attribute without rounding, and a list with spaces.
func inFull(cell any) string {
	if list, ok := cell.([]int); ok {
		return strings.Trim(fmt.Sprint(list), "[]")
	}
	return fmt.Sprint(cell)
}

func graphMLType(cell any) string {
	switch cell.(type) {
	case float64:
		return "double"
	case int:
		return "int"
	case bool:
		return "boolean"
	}
	return "string"
}

// attributes are the columns of an edge in a graph file.
func attributes(r *analysis.Result, g *graph) []render.Column {
	return slices.Concat(render.Measures(r), []render.Column{{Name: "unit", Cell: func(analysis.Edge) any { return g.unit }}}, render.Timings(r), render.Qualities())
}

// writeGraphML names each node by its process, as NetworkX does. An edge's value is
// also its weight, the attribute that graph tools look for. NetworkX refuses a graph
// of directed and undirected edges, so same_time is an attribute of the whole graph.
func writeGraphML(w *bufio.Writer, r *analysis.Result) {
	g := graphOf(r)
	var keys, body strings.Builder
	declared := map[string]bool{}
	data := func(owner, key string, cell any) {
		if cell == nil {
			return
		}
		if !declared[key] {
			declared[key] = true
			fmt.Fprintf(&keys, "  <key id=\"%[1]s\" for=\"%s\" attr.name=\"%[1]s\" attr.type=\"%[3]s\"/>\n", key, owner, graphMLType(cell))
		}
		fmt.Fprintf(&body, "      <data key=\"%s\">%s</data>\n", key, inXML(inFull(cell)))
	}
	if len(r.SameTime) > 0 {
		text, _ := json.Marshal(r.SameTime) // it is part of a result, which is always JSON
		data("graph", "same_time", string(text))
	}
	for _, name := range g.nodes {
		fmt.Fprintf(&body, "    <node id=\"%s\">\n", inXML(name))
		data("node", "label", name)
		if p, placed := r.Positions[name]; placed {
			data("node", "x", p.X)
			data("node", "y", p.Y)
		}
		fmt.Fprintln(&body, "    </node>")
	}
	columns := attributes(r, g)
	for _, e := range r.Edges {
		fmt.Fprintf(&body, "    <edge source=\"%s\" target=\"%s\">\n", inXML(e.Source), inXML(e.Target))
		data("edge", "weight", e.Value)
		for _, c := range columns {
			data("edge", c.Name, c.Cell(e))
		}
		fmt.Fprintln(&body, "    </edge>")
	}
	fmt.Fprint(w, xml.Header, "<graphml xmlns=\"http://graphml.graphdrawing.org/xmlns\">\n", keys.String(),
		"  <graph edgedefault=\"directed\">\n", body.String(), "  </graph>\n</graphml>\n")
}

// Graphviz reads backslash escapes and HTML entities in labels. In other strings
// a backslash only escapes a quote, but a last one must still be doubled.
var (
	dotString = strings.NewReplacer(`\`, `\\`, `"`, `\"`)
	dotLabel  = strings.NewReplacer(`\`, `\\`, `"`, `\"`, `&`, `&amp;`)
)

func inDOT(escape *strings.Replacer, text string) string {
	return `"` + escape.Replace(render.Printable(text)) + `"`
}

func writeDOT(w *bufio.Writer, r *analysis.Result) {
	// neato reads positions in inches.
	const headRadius = 4
	g := graphOf(r)
	fmt.Fprintln(w, "digraph headwater {\n  node [fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=10];")
	for _, name := range g.nodes {
		fmt.Fprintf(w, "  %s [label=%s", inDOT(dotString, name), inDOT(dotLabel, name))
		if p, placed := r.Positions[name]; placed {
			fmt.Fprintf(w, ", pos=\"%.3f,%.3f!\"", headRadius*p.X, headRadius*p.Y)
		}
		fmt.Fprintln(w, "];")
	}
	low, high := span(r.Edges)
	columns := attributes(r, g)
	for _, l := range g.layers {
		for _, e := range l.edges {
			label := when(len(g.layers) > 1, l.heading+": ") + g.label(e) + when(doubted(e), "?")
			width := 0.5 + 3.5*math.Abs(e.Value)/max(high, -low, math.SmallestNonzeroFloat64)
			fmt.Fprintf(w, "  %s -> %s [label=%s, penwidth=%.2f%s", inDOT(dotString, e.Source), inDOT(dotString, e.Target),
				inDOT(dotLabel, label), width, dotLook(lookOf(e, false)))
			for _, c := range columns {
				if cell := c.Cell(e); cell != nil {
					fmt.Fprintf(w, ", %s=%s", c.Name, inDOT(dotString, inFull(cell)))
				}
			}
			fmt.Fprintln(w, "];")
		}
	}
	for _, d := range r.SameTime {
		fmt.Fprintf(w, "  %s -> %s [same_time=true, constraint=false, value=\"%v\", p=\"%v\"%s];\n",
			inDOT(dotString, d.A), inDOT(dotString, d.B), d.Value, d.P, dotLook(sameTimeLook))
	}
	fmt.Fprintln(w, "}")
}

func dotLook(look figure.Look) string {
	return fmt.Sprintf(", color=%q", look.Tone.Hex()) + when(look.Dashed, ", style=dashed") + when(look.Headless, ", dir=none")
}
