package checks

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/headwater-net/headwater/shared/internal/stats/lagged"
)

// Link is one link under examination.
type Link struct {
	target        *Target
	source, given []lagged.Var
	// before is what the conditions leave of the target, and after what they and the source leave.
	// gain is their difference.
	before, after, gain []float64
	model               *model
	// line is the evidence for a straight effect. curve and spread are the best for an
	// effect on the target's mean beyond the line, and for one on its spread.
	line, curve, spread evidence
}

// evidence is the product, row by row, of a term of the source and what is left of the target.
type evidence struct {
	// rows have a positive sum.
	rows []float64
	// share is the squared correlation of the two, and z its size in standard errors.
	share, z float64
}

// Link examines a source's variables, the strongest first, given some conditions.
func (t *Target) Link(source, given []lagged.Var) *Link {
	m := t.model(slices.Concat(given, source))
	l := &Link{target: t, source: source, given: given, model: m, after: m.residuals}
	l.before = newFit(m.products, m.indices(given)).residuals(m.target(), m.columns)
	l.gain = floats.SubTo(make([]float64, len(l.after)), l.before, l.after)
	l.line = along(l.before, l.gain)
	l.weighCurves(m)
	return l
}

// weighCurves tries a few forms of effect that a line cannot follow.
func (l *Link) weighCurves(m *model) {
	const mostPartners, edge = 3, 3
	x := m.columns[slices.Index(m.vars, l.source[0])]
	terms := newMatrix(4, len(x))
	straight, size, square, wave := terms[0], terms[1], terms[2], terms[3]
	spread := make([]float64, len(x))
	for i, v := range x {
		// Values far out are drawn in, so that a few of them cannot make a curve.
		u := max(-edge, min(v, edge))
		straight[i], size[i], square[i], wave[i] = u, math.Abs(u), u*u, math.Abs(math.Abs(u)-1.5)
		spread[i] = math.Abs(l.after[i])
	}
	for _, partner := range m.indices(leading(l.given, mostPartners)) {
		terms = append(terms, floats.MulTo(make([]float64, len(x)), straight, m.columns[partner]))
	}
	for _, term := range terms {
		centred(term)
	}
	l.curve, l.spread = strongest(l.after, terms[1:]...), strongest(centred(spread), straight, size)
}

// strongest returns the evidence of the term that follows y most closely. All have mean 0.
func strongest(y []float64, terms ...[]float64) evidence {
	var e evidence
	best, sign, size := terms[0], 1.0, floats.Dot(y, y)
	for _, term := range terms {
		dot := floats.Dot(term, y)
		if share := dot * dot / floats.Dot(term, term) / size; share > e.share {
			e.share, best, sign = share, term, math.Copysign(1, dot)
		}
	}
	e.rows = floats.MulTo(make([]float64, len(y)), best, y)
	floats.Scale(sign, e.rows)
	e.z = meanOf(e.rows).z()
	return e
}

// Evidence counts from these sizes, in standard errors. A curve is the best of
// several forms, and so needs more.
const (
	clearLine  = 2
	clearCurve = 3.5
)

// along returns the evidence of a line. The search has tested that already, so a
// line that shows in only a few blocks still counts.
func along(y, term []float64) evidence {
	e := strongest(y, term)
	e.z = rowMean(e.rows).z()
	return e
}

// straight reports whether a linear model does the link justice.
func (l *Link) straight() bool {
	const minor = 0.25
	matters := func(e evidence) bool { return e.z >= clearCurve && e.share > minor*l.line.share }
	return l.line.z >= clearLine && !matters(l.curve) && !matters(l.spread)
}

// form returns the evidence that carries the link, or nil if none is clear.
func (l *Link) form() (best *evidence) {
	if l.line.z >= clearLine {
		best = &l.line
	}
	for _, e := range []*evidence{&l.curve, &l.spread} {
		if e.z >= clearCurve && (best == nil || e.share > best.share) {
			best = e
		}
	}
	return best
}
