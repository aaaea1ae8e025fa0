package main

import "strings"

// summary is the page's first table, which pools the rows below it.
func (p *page) summary(all []section) {
	pooled := func(starts ...string) (t tally) {
		t = tally{}
		for _, s := range all {
			for _, e := range s.experiments {
				for _, start := range starts {
					if strings.HasPrefix(e.name, start) {
						t.add(p.of(e).Tally)
						t["runs"] += float64(p.of(e).Runs)
					}
				}
			}
		}
		return t
	}
	recovered := func(t tally) string {
		return percent(t["right"]/t["true"], 0) + " of links found; " + percent(t["right"]/t["found"], 0) + " of those found are true"
	}
	empty, scans, systems := pooled("empty infer auto"), pooled("empty ensemble auto"), pooled("systems auto")
	delays := pooled("ensemble ar auto", "ensemble default")
	p.text("## In a minute")
	p.table("With no flags", "Outcome")
	p.row("[Unrelated signals](#false-positives) of ten kinds, by ´infer´", "A link in "+rate(empty["linked"], empty["runs"])+" of analyses")
	p.row("Unrelated trials, by ´ensemble´", "A link in "+rate(scans["linked"], scans["runs"])+" of analyses")
	p.row("[Ten hard small systems](#small-systems-that-are-hard)", recovered(systems))
	p.row("[Linear networks](#random-networks), 10 × 1,000", recovered(pooled("recovery var auto 10x1000")))
	p.row("Chaotic networks, 10 × 1,000", recovered(pooled("recovery logistic auto 10x1000")))
	p.row("[Links that switch on in trials](#ensembles)", "The exact delay in "+outOf(delays["right"], delays["coupled"])+" windows")
	p.text(reading)
}
