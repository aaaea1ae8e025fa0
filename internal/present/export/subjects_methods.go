package export

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

var maris2007 = reference{"Maris and Oostenveld 2007", "Maris E, Oostenveld R (2007). Nonparametric statistical testing of EEG- and MEG-data. Journal of Neuroscience Methods 164, 177–190."}

// subjectsCounted reads as "24 subjects".
func subjectsCounted(r *analysis.Result) string {
	s, contrast := r.Settings.(*analysis.Contrast)
	switch {
	case r.Study == nil:
		return "subjects"
	case !contrast:
		return count(len(r.Study.Subjects), "subject")
	}
	a, b := r.Study.Conditions[0], r.Study.Conditions[1]
	if s.Paired {
		return fmt.Sprintf("%s, each in both conditions", count(a.Subjects, "subject"))
	}
	return fmt.Sprintf("%s (%s) and %d (%s)", count(a.Subjects, "subject"), a.Name, b.Subjects, b.Name)
}

// subjectsMethods says how each subject was analysed. Results of release 0.1.0 do not record that.
func (p *prose) subjectsMethods(r *analysis.Result) {
	if r.Study == nil {
		return
	}
	settings, err := analysis.DecodeRequest(r.Study.Analysis, r.Study.Settings)
	if err != nil {
		p.sayf("Each recording was analysed by %s, with settings that this release cannot read.", r.Study.Analysis)
		return
	}
	recordings := len(r.Study.Subjects)
	subject := &analysis.Result{Settings: settings, Processes: r.Processes, Data: r.Data}
	p.sayf("The %s held %s%s%s.", count(recordings, "recording"), count(len(r.Processes), choose(settings.About().Events, "spike train", "process")),
		when(r.Data.Samples > 0, fmt.Sprintf(", with a mean of %s", count(r.Data.Samples/recordings, "sample")))+
			when(r.Data.Trials > recordings, fmt.Sprintf(" in %.3g trials", float64(r.Data.Trials)/float64(recordings))), pace(clock(r.Data)))
	if steps := settings.Base().Steps(r.Data.Rate); len(steps) > 0 {
		p.sayf("Each had first been %s.", listed(steps))
	} else {
		p.sayf("No preparation was asked for.")
	}
	p.subjectsMeasure(subject)
	described := analysis.Describe(subject)
	p.say(described.Estimator)
	p.say(described.Search)
	for _, flag := range slices.Sorted(maps.Keys(r.Study.Varied)) {
		p.sayf("The setting %s was not the same for all recordings (%s).", flag, strings.Join(r.Study.Varied[flag], "; "))
	}
	var rules []string
	for _, d := range r.Study.Decisions {
		rules = append(rules, fmt.Sprintf("%s in %d", strings.ReplaceAll(d.Name, "_", " "), len(d.Subjects)))
	}
	if rules != nil {
		p.sayf("Automatic rules acted in these numbers of recordings: %s.", listed(rules))
	}
}

func (p *prose) subjectsMeasure(subject *analysis.Result) {
	switch s := subject.Settings.(type) {
	case *analysis.Infer:
		p.sayf("In each, %s%s was estimated for source lags of %s%s, with variables selected by a greedy search (%s).", inferMeasure(subject),
			when(s.Measure == "te", " ("+p.cite(schreiber2000)+")"), sampleRange(subject, deref(s.MinLag), s.MaxLag),
			when(s.Reach > 0, ", or up to "+samples(subject, s.Reach)+" where a first look found evidence"), p.cite(novelli2019))
		if s.Width != "" {
			p.sayf("The search slid along the recording in windows of %s samples.", s.Width)
		} else {
			p.window(s.Window)
		}
	case *analysis.Ensemble:
		var first, last int
		_, _ = fmt.Sscanf(s.Delays, "%d:%d", &first, &last) // a result has them in samples
		p.sayf("In each, transfer entropy (%s) was estimated between pairs by the ensemble method (%s), in %s pooled over trials, at delays of %s%s.",
			p.cite(schreiber2000), p.cite(wollstadt2014), count(len(s.Windows), "window"), sampleRange(subject, first, last),
			when(s.VolumeConduction, ", and conditioned on the source's present"))
	case *analysis.Spikes:
		p.sayf("In each, transfer entropy was estimated in continuous time (%s), from up to %s of the source and %d of the target.",
			p.cite(shorten2021), count(s.SourceHistory, "interval"), s.TargetHistory)
	}
}

// scores describes the permutation test, whose statistic and relabellings are given.
func (p *prose) scores(r *analysis.Result, shared analysis.AcrossSubjects, statistic, relabellings string, noFDR bool) {
	settings := r.Settings.Base()
	p.sayf("Every ordered pair had a score in each recording, in %s: what the source told of the target, less what an unrelated source would seem to.", render.StudyUnit(r))
	var start, end int
	if n, _ := fmt.Sscanf(shared.Baseline, "%d:%d", &start, &end); n == 2 {
		p.sayf("Each subject's mean score in the baseline (%s) was subtracted from its scores in the other windows.", clock(r.Data).Times().Between(start, end))
	}
	if r.Study.Numbers == nil {
		p.sayf("For the test, the most extreme quarter of each link's values was capped at the next.")
	}
	p.sayf("We tested %s against up to %d relabellings that %s.", statistic, settings.Surrogates, relabellings)
	tests, _ := groupTests(r)
	windowed := len(tests) > 0 && tests[0].end > 0
	if windowed {
		p.sayf("Neighbouring windows whose t passed the 0.05 level formed a cluster, whose statistic was the sum of their t (%s).", p.cite(maris2007))
	}
	if noFDR {
		p.sayf("Each link was tested at %g%s, without a correction over links.", settings.Alpha, when(windowed, " against its own largest cluster in each relabelling"))
	} else {
		p.sayf("Each statistic was compared with the largest over all links%s in each relabelling, which holds the family-wise error rate at %g.",
			when(windowed, " and windows"), settings.Alpha)
	}
}

func groupMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Group)
	p.sayf("We tested with Headwater which links among %s %s across %s.", count(len(r.Processes), "process"),
		choose(s.Correlate != "", "go with "+s.Correlate, choose(s.Baseline != "", "change from a baseline", "hold")), subjectsCounted(r))
	p.subjectsMethods(r)
	switch {
	case s.Correlate != "":
		p.scores(r, s.AcrossSubjects, "the t statistic of Spearman's correlation of the scores with "+s.Correlate+", two-sided,", "shuffled the subjects", s.NoFDR)
	case render.OfScores(r):
		p.scores(r, s.AcrossSubjects, "the t statistic of the subjects' mean, "+choose(s.Baseline != "", "two", "one")+"-sided,", "flipped subjects' signs", s.NoFDR)
	default:
		p.sayf("The number of subjects that showed each link, of those that tested it, was compared with a binomial distribution with a chance of %g per subject (%s).",
			s.Chance, p.cite(wollstadt2014))
		p.falseDiscoveries(s.Alpha, s.NoFDR, "links"+when(r.Windows != nil, " and windows"))
		p.sayf("A link's value is the mean, and its lag the median, among the subjects that showed it.")
	}
}

func contrastMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Contrast)
	a, b := render.ConditionNames(r)
	p.sayf("We tested with Headwater whether links among %s differ between %s and %s%s.", count(len(r.Processes), "process"), a, b, when(r.Study != nil, ", with "+subjectsCounted(r)))
	p.subjectsMethods(r)
	exchanged := "exchanged " + choose(s.Paired, "the two conditions within subjects", "subjects between the two groups")
	if render.OfScores(r) {
		p.scores(r, s.AcrossSubjects, "the t statistic of the difference in mean score, two-sided,", exchanged, s.NoFDR)
		return
	}
	p.sayf("The difference in each link's mean value was tested, two-sided, against up to %d relabellings that %s.", s.Surrogates, exchanged)
	p.falseDiscoveries(s.Alpha, s.NoFDR, count(len(r.Differences), "test"))
}

func compareMethods(p *prose, r *analysis.Result) {
	s := r.Settings.(*analysis.Compare)
	a, b := render.ConditionNames(r)
	between := fmt.Sprintf("between conditions %s (%s) and %s (%s)", a, count(s.FirstTrials, "trial"), b, count(r.Data.Trials-s.FirstTrials, "trial"))
	if r.Data.Samples == 0 {
		// The decisions describe the test of spike trains.
		p.sayf("We compared the efficacy of links among spike trains, in extra spikes of the target per spike of the source, %s, with Headwater.", between)
		p.falseDiscoveries(s.Alpha, s.NoFDR, "pairs")
		return
	}
	p.sayf("We compared transfer entropy (%s), in nats, %s by the ensemble method (%s), with Headwater.", p.cite(schreiber2000), between, p.cite(wollstadt2014))
	p.pairwise(r, &s.Pairwise)
	p.sayf("The difference between the conditions' largest values over the delays was tested, two-sided, against up to %d exchanges of trials between them.", s.Surrogates)
	p.falseDiscoveries(s.Alpha, s.NoFDR, "pairs and windows")
	p.shortcuts(slices.ContainsFunc(r.Differences, func(d analysis.Difference) bool { return d.Shortcut != nil }))
}
