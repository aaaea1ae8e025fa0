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

// weighCurves tries a few forms of effect that a line cannot follow. They take
// turns in one array, since fresh memory would cost more than the sums.
func (l *Link) weighCurves(m *model) {
	const mostPartners, edge = 3, 3
	arrays := l.target.scratch()
	x, term, spread := arrays[0], arrays[1], arrays[2]
	for i, v := range m.columns[slices.Index(m.vars, l.source[0])] {
		// Values far out are drawn in, so that a few of them cannot make a curve.
		x[i], spread[i] = max(-edge, min(v, edge)), math.Abs(l.after[i])
	}
	centred(spread)
	for i, v := range x {
		term[i] = math.Abs(v)
	}
	l.curve.consider(l.after, centred(term))
	l.spread.consider(spread, term)
	for i, v := range x {
		term[i] = math.Abs(math.Abs(v) - edge/2.0)
	}
	l.curve.consider(l.after, centred(term))
	l.curve.consider(l.after, centred(floats.MulTo(term, x, x)))
	for _, partner := range m.indices(leading(l.given, mostPartners)) {
		l.curve.consider(l.after, centred(floats.MulTo(term, x, m.columns[partner])))
	}
	l.spread.consider(spread, centred(x))
}

// consider takes a term's evidence if it follows y more closely than those before. Both have mean 0.
func (e *evidence) consider(y, term []float64) {
	// Most terms are so far from clear that their rows are not worth keeping.
	const negligible = 2.5 * 2.5
	if share := sharedVariance(y, term); share > max(e.share, negligible/float64(len(y))) {
		*e = along(y, term)
		e.z = meanOf(e.rows).z()
	}
}

func sharedVariance(y, term []float64) float64 {
	dot := floats.Dot(term, y)
	if dot == 0 {
		return 0
	}
	return dot * dot / floats.Dot(term, term) / floats.Dot(y, y)
}

// along returns the evidence of a term, taking its rows to be uncorrelated. That
// suits a line, which the search has tested already and which may show in only a few blocks.
func along(y, term []float64) evidence {
	rows := floats.MulTo(make([]float64, len(y)), term, y)
	m := rowMean(rows)
	if m.value < 0 {
		floats.Scale(-1, rows)
	}
	return evidence{rows, sharedVariance(y, term), math.Abs(m.z())}
}

// Evidence counts from these sizes, in standard errors. A curve is the best of
// several forms, and so needs more.
const (
	clearLine  = 2
	clearCurve = 3.5
)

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
