package analysis_test

import (
	"crypto/sha256"
	"strings"
	"sync"
	"testing"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/analysis"
)

type storedStep struct {
	unit  int
	name  string
	entry []byte
}

// diary has the entries of a run in order, and those of the runs before it.
type diary struct {
	mutex   sync.Mutex
	added   []storedStep
	earlier []storedStep
}

type diaryUnit struct {
	*diary
	unit  int
	known map[string][][]byte
}

func (d *diary) of(unit int) steps.Store {
	u := &diaryUnit{d, unit, map[string][][]byte{}}
	for _, s := range d.earlier {
		if s.unit == unit {
			u.known[s.name] = append(u.known[s.name], s.entry)
		}
	}
	return u
}

func (u *diaryUnit) Add(name string, entry []byte) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	u.added = append(u.added, storedStep{u.unit, name, entry})
}

func (u *diaryUnit) Earlier(name string) [][]byte { return u.known[name] }

func (*diaryUnit) Drop([]string) {}

// A kill leaves the first of a run's entries. Whichever those are, the next run must
// give the same result to the bit, and take the other steps only.
func TestAUnitResumesFromAnyStep(t *testing.T) {
	const trials = "ar trials=12 samples=120 onset=0"
	for _, c := range [][2]string{
		{"logistic processes=4 samples=600", "infer"},
		{"eeg-like processes=6 samples=1500", "infer targets=x2 spectrum local"},
		{"far", "infer"},
		{"volatility samples=9000", "infer targets=x2 local"},
		{"eeg-like processes=6 samples=1000", "infer estimator=gaussian regions=a=x1+x2"},
		{"var processes=4 samples=500", "infer estimator=gaussian null=shift"},
		{"unrelated processes=3 samples=600", "infer estimator=gaussian defaults=0.1.0"},
		{"var processes=3 samples=400", "infer estimator=gaussian null=conditional surrogates=40"},
		{"var processes=3 samples=300", "infer estimator=gaussian null=iaaft surrogates=30"},
		{"logistic processes=3 samples=400", "infer estimator=ksg null=shift surrogates=40"},
		{"var processes=3 samples=800", "infer levels=3"},
		{"var processes=3 samples=9000", "estimate source=x1:1 target=x2 given=x2:1,x3:1 surrogates=20 null=shift local"},
		{trials, "ensemble delays=8:12"},
		{trials, "ensemble delays=8:12 estimator=gaussian"},
		{trials, "compare delays=9:11 first-trials=6 surrogates=40"},
		{"synapse spikes=600 effect=0.2", "spikes"},
		{"synapse spikes=400 effect=0.3", "spikes method=paper surrogates=30"},
		{"synapse spikes=400 effect=0.3", "spikes source=a target=b surrogates=30"},
		{"synapse spikes=300 effect=0.3 trials=4", "compare first-trials=2"},
		{"rossler samples=3000", "direction surrogates=40"},
	} {
		t.Run(c[1], func(t *testing.T) {
			data, words := simulated(t, "%s", c[0]), strings.Fields(c[1]+" threads=1")
			run := func(d *diary) string {
				request, err := analysis.NewRequest(words[0])
				if err == nil {
					err = configure(request, words[1:])
				}
				if err != nil {
					t.Fatal(err)
				}
				r, err := analysis.Run(steps.WithStores(t.Context(), sha256.New, d.of), request, data, nil, nil)
				if err != nil {
					t.Fatal(err)
				}
				return stored(t, r)
			}
			want, whole := stored(t, analysed(t, data, "%s threads=1", c[1])), new(diary)
			if run(whole) != want || len(whole.added) < 6 {
				t.Fatalf("keeping %d steps changed the result", len(whole.added))
			}
			const kills = 4
			for kill := 1; kill <= kills; kill++ {
				kept := len(whole.added) * kill / kills
				resumed := &diary{earlier: whole.added[:kept]}
				if run(resumed) != want {
					t.Errorf("the result differs after %d of %d steps", kept, len(whole.added))
				}
				if again := kept + len(resumed.added) - len(whole.added); again > len(whole.added)/20 {
					t.Errorf("after %d of %d steps, %d were taken again", kept, len(whole.added), again)
				}
			}
		})
	}
}
