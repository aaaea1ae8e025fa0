package analysis

import (
	"cmp"
	"encoding/json"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// Study describes the subjects behind a result of group or compare.
type Study struct {
	// Subjects names the results that were given: in a contrast A's, and then B's.
	Subjects   []string    `json:"subjects"`
	Conditions []Condition `json:"conditions,omitempty"`
	// Numbers has what each subject's scores were correlated with.
	Numbers []float64 `json:"numbers,omitempty"`
	// Analysis and Settings are the first subject's, as DecodeRequest takes them.
	// Varied has the estimator's, measure's, lags' and preparation's options that
	// were not the same in all, with their values.
	Analysis string              `json:"analysis"`
	Settings json.RawMessage     `json:"settings"`
	Varied   map[string][]string `json:"varied,omitempty"`
	// Command has the arguments of `headwater study`, if that made the result.
	Command []string `json:"command,omitempty"`
	// Warnings, Doubts and Decisions count the subjects' own, the commonest first.
	Warnings  []Remark `json:"warnings,omitempty"`
	Doubts    []Remark `json:"doubts,omitempty"`
	Decisions []Remark `json:"decisions,omitempty"`
}

// Condition is one side of a contrast, with its number of subjects.
type Condition struct {
	Name     string `json:"name"`
	Subjects int    `json:"subjects"`
}

// Remark is a warning, doubt or decision with the subjects that have it.
type Remark struct {
	// Name is a doubt's or a rule's, and Text the first subject's words.
	Name     string   `json:"name,omitempty"`
	Text     string   `json:"text,omitempty"`
	Subjects []string `json:"subjects"`
}

// Spread is one link, in one window, across subjects.
type Spread struct {
	// Values has one for each of Study.Subjects, or nil if it did not test the link.
	Values []*float64 `json:"values"`
	// Interval is the 95% interval of what was tested: a mean, difference or correlation.
	Interval []float64 `json:"interval,omitempty"`
	// T is the statistic, in a test of scores.
	T float64 `json:"t,omitempty"`
	// Cluster is the same in those of a link's windows that were tested together.
	Cluster int `json:"cluster,omitempty"`
}

// figures matches the numbers in which one warning differs between subjects.
var figures = regexp.MustCompile(`\b\d[\d.,]*`)

func newStudy(subjects []Subject) (*Study, error) {
	first := subjects[0].Result
	settings, err := json.Marshal(first.Settings)
	study := &Study{Analysis: first.Analysis, Settings: settings}
	var warnings, doubts, decisions remarks
	for i, s := range subjects {
		study.Subjects = append(study.Subjects, s.Name)
		for _, text := range s.Result.Warnings {
			warnings.add(figures.ReplaceAllString(text, ""), Remark{Text: text}, i, s.Name)
		}
		for _, l := range linksOf(s.Result) {
			for _, name := range l.Doubts {
				doubts.add(name, Remark{Name: name}, i, s.Name)
			}
		}
		for _, d := range s.Result.Decisions {
			decisions.add(d.Rule, Remark{Name: d.Rule, Text: d.Text}, i, s.Name)
		}
	}
	study.Warnings, study.Doubts, study.Decisions = warnings.sorted(), doubts.sorted(), decisions.sorted()
	return study, err
}

func linksOf(r *Result) []Link {
	links := slices.Clone(r.Links)
	for _, w := range r.Windows {
		links = append(links, w.Links...)
	}
	return links
}

// remarks counts each subject once for each kind of remark.
type remarks struct {
	all         []Remark
	lastSubject []int
	byKind      map[string]int
}

func (r *remarks) add(kind string, remark Remark, subject int, name string) {
	i, known := r.byKind[kind]
	if !known {
		if r.byKind == nil {
			r.byKind = map[string]int{}
		}
		i = len(r.all)
		r.byKind[kind], r.all, r.lastSubject = i, append(r.all, remark), append(r.lastSubject, -1)
	}
	if r.lastSubject[i] != subject {
		r.lastSubject[i], r.all[i].Subjects = subject, append(r.all[i].Subjects, name)
	}
}

func (r *remarks) sorted() []Remark {
	slices.SortStableFunc(r.all, func(a, b Remark) int { return cmp.Compare(len(b.Subjects), len(a.Subjects)) })
	return r.all
}

// warnings passes on what the subjects' results warn of.
func (s *Study) warnings() (texts []string) {
	const most = 10
	who := func(r Remark) string {
		return fmt.Sprintf("%d of %d results (%s)", len(r.Subjects), len(s.Subjects), firstFew(r.Subjects, 3, ", "))
	}
	for _, w := range s.Warnings[:min(most, len(s.Warnings))] {
		texts = append(texts, fmt.Sprintf("in %s: %s", who(w), w.Text))
	}
	if more := len(s.Warnings) - most; more > 0 {
		texts = append(texts, fmt.Sprintf("the subjects have %d rarer warnings, which the JSON lists under study.warnings", more))
	}
	for _, d := range s.Doubts {
		texts = append(texts, fmt.Sprintf("in %s some link carries the doubt %s", who(d), d.Name))
	}
	return texts
}

func firstFew(items []string, most int, between string) string {
	if len(items) <= most {
		return strings.Join(items, between)
	}
	return fmt.Sprintf("%s%sand %d more", strings.Join(items[:most], between), between, len(items)-most)
}
