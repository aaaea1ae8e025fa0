package main

import (
	"fmt"
	"slices"

	"github.com/headwater-net/headwater/internal/present/figure"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/simulate"
)

// A recovery infers random networks of Novelli et al. (2019).
type recovery struct {
	system, estimator  string
	processes, samples int
	alpha              float64
	noFDR              bool
}

func (c recovery) data(r *trial) simulate.System {
	if c.system == "var" {
		return &simulate.VAR{Network: r.network(c.processes, c.samples)}
	}
	return &simulate.Logistic{Network: r.network(c.processes, c.samples)}
}

func (c recovery) request() *analysis.Infer {
	return &analysis.Infer{Estimation: estimator(c.estimator), NoFDR: c.noFDR, Common: analysis.Common{Alpha: c.alpha}}
}

func (c recovery) experiment(group string, runs int) *experiment {
	name := fmt.Sprintf("%s %s %s %dx%d alpha %g", group, c.system, c.estimator, c.processes, c.samples, c.alpha)
	return &experiment{name, runs, func(r *trial) tally {
		data, truth := r.simulate(c.data(r))
		return score(r.analyse(c.request(), data), truth)
	}}
}

func loneLink(name string, weight float64) *experiment {
	return &experiment{fmt.Sprint("recovery lone link ", name, " ", weight), 3, func(r *trial) tally {
		n := r.network(50, 1000)
		n.Links, n.Coupling, n.Self = []string{"x7-x23:3"}, &weight, new(0.9-weight)
		data, truth := r.simulate(&simulate.VAR{Network: n})
		return score(r.analyse(&analysis.Infer{Estimation: estimator(name)}, data), truth)
	}}
}

func recoverySection() section {
	rows := []struct {
		label string
		e     *experiment
	}{
		{"VAR, 10 × 300", recovery{"var", "auto", 10, 300, 0.05, false}.experiment("recovery", 30)},
		{"The same, Gaussian", recovery{"var", "gaussian", 10, 300, 0.05, false}.experiment("recovery", 100)},
		{"VAR, 10 × 1,000", recovery{"var", "auto", 10, 1000, 0.05, false}.experiment("recovery", 30)},
		{"The same, Gaussian", recovery{"var", "gaussian", 10, 1000, 0.05, false}.experiment("recovery", 100)},
		{"VAR, 20 × 10,000, Gaussian", recovery{"var", "gaussian", 20, 10000, 0.05, false}.experiment("recovery", 20)},
		{"Logistic maps, 10 × 1,000", recovery{"logistic", "auto", 10, 1000, 0.05, false}.experiment("recovery", 20)},
		{"The same, KSG", recovery{"logistic", "ksg", 10, 1000, 0.05, false}.experiment("recovery", 10)},
		{"One link of weight 0.4 among 50 × 1,000", loneLink("auto", 0.4)},
	}
	var s section
	for _, row := range rows {
		s.experiments = append(s.experiments, row.e)
	}
	s.write = func(p *page) {
		p.text(`## Random networks

The networks of Novelli et al. (2019), with three links into a process on average. Precision is the share of
the links found that are true, and recall the share of true links that are found. Each row has networks of its
own. The paper's largest case is a [benchmark](performance.md#the-largest-case).`)
		p.table("Network", "Runs", "Precision", "Recall", "Right lags")
		for _, row := range rows {
			r := p.of(row.e)
			p.row(row.label, p.runs(row.e), number(r.ratio("right", "found"), 3), number(r.ratio("right", "true"), 3), percent(r.ratio("right lags", "right"), 1))
		}
	}
	return s
}

var (
	gridProcesses = []int{10, 40, 70, 100}
	gridSamples   = []int{100, 300, 1000, 3000, 10000}
	gridAlphas    = []float64{0.001, 0.01, 0.05}
)

// novelli holds the paper's experiments, each once however many tables show it.
type novelli struct {
	section
	byCase map[recovery]*experiment
}

// costlyRuns has the runs of the sizes at which one by KSG takes minutes or hours.
var costlyRuns = map[[2]int]int{
	{10, 10000}: 7, {40, 1000}: 6, {40, 3000}: 1, {40, 10000}: 1, {70, 1000}: 2, {70, 3000}: 1, {100, 1000}: 2,
	{70, 10000}: 0, {100, 3000}: 0, {100, 10000}: 0,
}

// need tests each target on its own, as the paper's correction in effect does.
func (n *novelli) need(system, estimator string, processes, samples int, alpha float64) *experiment {
	c := recovery{system, estimator, processes, samples, alpha, true}
	if n.byCase[c] == nil {
		runs, costly := costlyRuns[[2]int{processes, samples}]
		if !costly || estimator != "ksg" {
			runs = 10
		}
		n.byCase[c] = c.experiment("novelli", runs)
		n.experiments = append(n.experiments, n.byCase[c])
	}
	return n.byCase[c]
}

func novelliSection() section {
	n := &novelli{byCase: map[recovery]*experiment{}}
	parts := []func(*page){n.grid("var", "gaussian", "VAR, Gaussian"), n.grid("logistic", "ksg", "Logistic maps, KSG"), n.alphas(), n.estimators()}
	n.write = func(p *page) {
		p.text(`## The recipe of Novelli et al.

The paper's search, against shifts or the closed form, with ´--defaults 0.1.0 --alpha 0.001 --no-fdr´. Lag error is the mean absolute error on the links found, over the 1.6 of
guessing. The paper reports precision and specificity above 98% on average throughout, recall above 98%
at 10,000 samples, and a lag error near 0 from 1,000 samples. We fall below that recall on 10 linear processes
and on 40 logistic maps, and below that precision in some cells of 100 samples. There a run finds few links,
and one that finds none counts as precision 1, so read the counts too.`)
		for _, part := range parts {
			part(p)
		}
	}
	return n.section
}

func (n *novelli) grid(system, name, title string) func(*page) {
	cell := func(row, column int) *experiment {
		return n.need(system, name, gridProcesses[row], gridSamples[column], 0.001)
	}
	for i := range len(gridProcesses) * len(gridSamples) {
		cell(i/len(gridSamples), i%len(gridSamples))
	}
	return func(p *page) {
		var panels []figure.Panel
		for _, key := range []string{"precision", "recall"} {
			panels = append(panels, figure.Panel{Heading: title + ": " + key, Chart: figure.Heatmap{
				Rows: texts(gridProcesses), Columns: texts(gridSamples), RowTitle: "processes", ColumnTitle: "samples", High: 1, ScaleTitle: key,
				Cell: func(row, column int) figure.Cell {
					v := p.of(cell(row, column)).mean(key)
					return figure.Cell{Value: v, Text: number(v, 2)}
				},
			}})
		}
		p.figure(system+".svg", title+": precision and recall by network size and length", figure.Wide(2, panels, "Grey cells have not been run."))
		p.table(title, "Runs", "False, of the links found", "Precision", "Recall", "Specificity", "Lag error")
		left := 0
		for i := range len(gridProcesses) * len(gridSamples) {
			row, column := i/len(gridSamples), i%len(gridSamples)
			r := p.of(cell(row, column))
			if r.Runs == 0 {
				left++
				continue
			}
			p.row(fmt.Sprintf("%d × %d", gridProcesses[row], gridSamples[column]), p.runs(cell(row, column)),
				outOf(r.Tally["found"]-r.Tally["right"], r.Tally["found"]), number(r.mean("precision"), 3),
				number(r.mean("recall"), 3), number(r.mean("specificity"), 4), number(r.ratio("lag error", "right")/1.6, 2))
		}
		if left > 0 {
			p.text(fmt.Sprintf("The other %d cells are left out, as they take hours.", left))
		}
	}
}

func (n *novelli) alphas() func(*page) {
	var rows [][]*experiment
	lengths := []int{100, 1000, 10000}
	for _, samples := range lengths {
		var row []*experiment
		for _, alpha := range gridAlphas {
			row = append(row, n.need("var", "gaussian", 40, samples, alpha))
		}
		rows = append(rows, row)
	}
	return func(p *page) {
		p.text(`### The trade-off over alpha

Precision / recall (runs) on VAR networks of 40 processes. The paper finds that a larger alpha costs far
more precision than it gains recall at 100 samples, the reverse at 1,000, and changes little at 10,000.`)
		p.table(slices.Concat([]string{"Samples \\ alpha"}, texts(gridAlphas))...)
		for i, row := range rows {
			p.row(slices.Concat([]string{fmt.Sprint(lengths[i])}, p.pairs(row))...)
		}
	}
}

func (n *novelli) estimators() func(*page) {
	var rows [][]*experiment
	sizes := [][2]int{{10, 1000}, {10, 10000}, {40, 10000}}
	for _, size := range sizes {
		rows = append(rows, []*experiment{n.need("logistic", "gaussian", size[0], size[1], 0.05), n.need("logistic", "ksg", size[0], size[1], 0.05)})
	}
	return func(p *page) {
		p.text(`### Gaussian against KSG on nonlinear data

Precision / recall (runs) on logistic maps, at alpha 0.05. The paper finds the Gaussian estimator worse
at every size.`)
		p.table("Size", "Gaussian", "KSG")
		for i, row := range rows {
			p.row(slices.Concat([]string{fmt.Sprintf("%d × %d", sizes[i][0], sizes[i][1])}, p.pairs(row))...)
		}
	}
}

func (p *page) pairs(experiments []*experiment) (cells []string) {
	for _, e := range experiments {
		cell := none
		if r := p.of(e); r.Runs > 0 {
			cell = fmt.Sprintf("%.3f / %.3f (%s)", r.mean("precision"), r.mean("recall"), p.runs(e))
		}
		cells = append(cells, cell)
	}
	return cells
}

func texts[T any](values []T) (all []string) {
	for _, v := range values {
		all = append(all, fmt.Sprint(v))
	}
	return all
}
