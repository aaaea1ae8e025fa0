package main

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"

	"gonum.org/v1/gonum/mathext"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/present/figure"
)

const introduction = `# Validation

How often is Headwater right? These experiments run it on simulated systems whose true links are known.
Settings are the defaults unless named. [Performance](performance.md#accuracy-beside-other-tools) compares
it with other tools.
`

const reading = `Ranges in brackets are exact 95% confidence intervals. A figure in bold is worse than it should be: a rate of
false links that is above alpha, or a recovery below the published one. "3 of 10" under Runs marks an experiment
that is not finished.

´./build.sh validate´ runs the experiments and writes this page, whose text is in ´tests/validate´. ´-for 30m´
bounds the time, and words choose experiments by name. Seeds follow from an experiment's name, so another
machine gives the same figures, but for the chaotic systems. [Each tally](validation/tallies.json) is keyed by
the release whose methods made it, and is dropped when those change. The papers' own recipes run with
´--defaults 0.1.0´. A run goes on from ´.cache/validation.json´; copy the tallies there to add to them.`

// A page is Markdown in the making, with its figures.
type page struct {
	strings.Builder
	ledger *ledger
	folder string
	missed int
	err    error
}

func writePage(path string, all []section, l *ledger) (missed int, err error) {
	p := &page{ledger: l, folder: strings.TrimSuffix(path, filepath.Ext(path))}
	if err := os.MkdirAll(p.folder, 0o777); err != nil {
		return 0, err
	}
	p.WriteString(introduction)
	p.summary(all)
	for _, s := range all {
		s.write(p)
	}
	return p.missed, errors.Join(p.err, l.save(filepath.Join(p.folder, "tallies.json")), atomicfile.Write(path, func(w io.Writer) error {
		// Go's raw strings cannot hold a backtick.
		_, err := io.WriteString(w, strings.ReplaceAll(p.String(), "´", "`"))
		return err
	}))
}

func (p *page) of(e *experiment) record { return p.ledger.records[e.key()] }

func (p *page) text(paragraphs string) { fmt.Fprintf(p, "\n%s\n", paragraphs) }

func (p *page) table(headings ...string) {
	p.WriteString("\n")
	p.row(headings...)
	p.WriteString(strings.Repeat("|---", len(headings)) + "|\n")
}

func (p *page) row(cells ...string) { fmt.Fprintf(p, "| %s |\n", strings.Join(cells, " | ")) }

func (p *page) figure(name, description string, f *figure.Figure) {
	f.Title = description
	p.err = errors.Join(p.err, atomicfile.Write(filepath.Join(p.folder, name), f.WriteSVG))
	p.text(fmt.Sprintf("![%s](%s/%s)", description, filepath.Base(p.folder), name))
}

func (p *page) runs(e *experiment) string {
	if done := p.of(e).Runs; done < e.runs {
		return fmt.Sprintf("%d of %d", done, e.runs)
	}
	return fmt.Sprint(e.runs)
}

// judge marks a figure that misses its target.
func (p *page) judge(text string, met bool) string {
	if met || text == none {
		return text
	}
	p.missed++
	return "**" + text + "**"
}

const none = "–"

func number(v float64, digits int) string {
	if math.IsNaN(v) {
		return none
	}
	return fmt.Sprintf("%.*f", digits, v)
}

func percent(share float64, digits int) string {
	if math.IsNaN(share) {
		return none
	}
	return number(100*share, digits) + "%"
}

func outOf(count, all float64) string {
	if all == 0 {
		return none
	}
	return fmt.Sprintf("%.0f of %.0f", count, all)
}

// interval is that of Clopper and Pearson, at 95%.
func interval(count, all float64) (low, high float64) {
	if high = 1; count < all {
		high = mathext.InvRegIncBeta(count+1, all-count, 0.975)
	}
	if count > 0 {
		low = mathext.InvRegIncBeta(count, all-count+1, 0.025)
	}
	return low, high
}

// rate is a share with its interval.
func rate(count, all float64) string {
	if all == 0 {
		return none
	}
	low, high := interval(count, all)
	return fmt.Sprintf("%.1f%% (%.1f–%.1f)", 100*count/all, 100*low, 100*high)
}

// falseRate misses its target if it is significantly above 5%, or with 500 tries over 9%.
func (p *page) falseRate(count, all float64) string {
	low, _ := interval(count, all)
	return p.judge(rate(count, all), low <= 0.05 && (all < 500 || count <= 0.09*all))
}
