// Command validate reruns the papers' experiments and the studies of false
// positives, and writes them up as a page. It saves its tallies as it goes, so
// it can be stopped at any time, and goes on from there.
//
//	go run ./tests/validate [-for DURATION] [NAME...]
//
// runs the experiments whose names contain some NAME, or all of them.
package main

import (
	"flag"
	"log"
	"runtime"
	"slices"
	"strings"
)

// A section is some experiments, and their part of the page.
type section struct {
	experiments []*experiment
	write       func(p *page)
}

func sections() []section {
	return []section{
		systemSection(), recoverySection(), emptySection(), shortcutSection(), doubtSection(), cleaningSection(), timeSection(),
		ensembleSection(), groupSection(), spikeSection(), directionSection(), novelliSection(), defaultSection(),
	}
}

func main() {
	budget := flag.Duration("for", 0, "stop after this long (default: when all is done)")
	ledgerPath := flag.String("ledger", ".cache/validation.json", "where tallies are kept")
	out := flag.String("o", "docs/validation.md", "the page; its figures and tallies go in a folder of the same name")
	workers := flag.Int("workers", runtime.GOMAXPROCS(0), "runs at a time, each on one core; 0 only writes the page")
	flag.Parse()
	log.SetFlags(log.Ltime)

	all := sections()
	var chosen []*experiment
	for _, s := range all {
		for _, e := range s.experiments {
			if flag.NArg() == 0 || slices.ContainsFunc(flag.Args(), func(word string) bool { return strings.Contains(e.name, word) }) {
				chosen = append(chosen, e)
			}
		}
	}
	if len(chosen) == 0 {
		log.Fatalf("no experiment's name contains any of %q", flag.Args())
	}
	l, err := openLedger(*ledgerPath)
	if err != nil {
		log.Fatal(err)
	}
	l.keep(all)
	if err := l.fillFor(*budget, chosen, *workers); err != nil {
		log.Fatal(err)
	}
	missed, err := writePage(*out, all, l)
	if err != nil {
		log.Fatal(err)
	}
	if missed > 0 {
		log.Fatalf("wrote %s, which marks %d figures as worse than they should be", *out, missed)
	}
	log.Printf("wrote %s", *out)
}
