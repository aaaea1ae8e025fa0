package export

import (
	"bufio"
	"encoding/xml"
	"fmt"
	"math"
	"strconv"
	"strings"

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

// writeGraphML names each node by its process, as NetworkX does. An edge's value
// is also its weight, the attribute that graph tools look for.
func writeGraphML(w *bufio.Writer, r *analysis.Result) {
	g := graphOf(r)
	keys, types := g.attributes(), map[int]string{}
	var edges strings.Builder
	for _, l := range g.layers {
		for _, e := range l.edges {
			fmt.Fprintf(&edges, "    <edge source=\"%s\" target=\"%s\">\n      <data key=\"weight\">%v</data>\n", inXML(e.source), inXML(e.target), e.value)
			for i, cell := range l.attributes(e) {
				if cell != nil {
					types[i] = graphMLType(cell)
					fmt.Fprintf(&edges, "      <data key=\"%s\">%s</data>\n", keys[i], inXML(inFull(cell)))
				}
			}
			fmt.Fprintln(&edges, "    </edge>")
		}
	}
	fmt.Fprint(w, xml.Header, `<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
`)
	for i, key := range keys {
		if types[i] != "" {
			fmt.Fprintf(w, "  <key id=\"%[1]s\" for=\"edge\" attr.name=\"%[1]s\" attr.type=\"%s\"/>\n", key, types[i])
		}
	}
	fmt.Fprintln(w, `  <graph edgedefault="directed">`)
	for _, name := range g.nodes {
		fmt.Fprintf(w, "    <node id=\"%[1]s\"><data key=\"label\">%[1]s</data></node>\n", inXML(name))
	}
	fmt.Fprint(w, edges.String(), "  </graph>\n</graphml>\n")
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
	g := graphOf(r)
	fmt.Fprintln(w, "digraph headwater {\n  node [fontname=Helvetica];\n  edge [fontname=Helvetica, fontsize=10];")
	for _, name := range g.nodes {
		fmt.Fprintf(w, "  %s [label=%s];\n", inDOT(dotString, name), inDOT(dotLabel, name))
	}
	low, high := g.span()
	keys := g.attributes()
	for _, l := range g.layers {
		for _, e := range l.edges {
			label := e.label
			if len(g.layers) > 1 {
				label = l.heading + ": " + label
			}
			width := 0.5 + 3.5*math.Abs(e.value)/max(high, -low, math.SmallestNonzeroFloat64)
			fmt.Fprintf(w, "  %s -> %s [label=%s, penwidth=%.2f", inDOT(dotString, e.source), inDOT(dotString, e.target), inDOT(dotLabel, label), width)
			if e.dashed {
				fmt.Fprint(w, ", style=dashed")
			}
			for i, cell := range l.attributes(e) {
				if cell != nil {
					fmt.Fprintf(w, ", %s=%s", keys[i], inDOT(dotString, inFull(cell)))
				}
			}
			fmt.Fprintln(w, "];")
		}
	}
	fmt.Fprintln(w, "}")
}
