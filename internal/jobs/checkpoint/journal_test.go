package checkpoint

import (
	"context"
	"crypto/sha256"
	"errors"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"strings"
	"testing"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// metered counts lanes, and fails once when it would pass its budget.
type metered struct {
	search.Backend
	lanes, largest, budget int
	failure                error
	// wrong is added to every sum until then.
	wrong int64
	// before, if set, is called at each batch.
	before func()
}

func (m *metered) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if m.before != nil {
		m.before()
	}
	if err := m.failure; err != nil && m.lanes+b.Lanes() > m.budget {
		m.failure, m.wrong = nil, 0
		return nil, err
	}
	m.lanes, m.largest = m.lanes+b.Lanes(), max(m.largest, b.Lanes())
	sums, err := m.Backend.Sums(ctx, b)
	for i := range sums {
		sums[i] += m.wrong
	}
	return sums, err
}

type searching struct {
	t      *testing.T
	job    *analysis.Job
	folder *Folder
	cpu    search.Backend
	// want is the outcome without a checkpoint, which takes so many lanes.
	want  []analysis.Part
	lanes int
}

func newSearching(t *testing.T) *searching {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	request, err := analysis.DecodeRequest("infer", []byte(`{"estimator": "ksg", "null": "shift", "max_lag": 2, "surrogates": 60, "no_shortcuts": true, "threads": 1}`))
	check(err)
	data, err := analysis.Read(t.Context(), request, os.DirFS("testdata"), []string{"data.csv"})
	check(err)
	s := &searching{t: t}
	s.job, err = analysis.Prepare(t.Context(), request, data)
	check(err)
	s.cpu, err = search.NewCPU(search.CPUSettings{Threads: 1})
	check(err)
	plain := &metered{Backend: s.cpu}
	s.want, err = s.job.Run(t.Context(), nil, plain, nil)
	check(err)
	s.lanes = plain.lanes
	s.folder, err = Open(t.TempDir(), identity.Of(s.job, data), func(text string) { t.Error(text) })
	check(err)
	return s
}

func (s *searching) run(backend search.Backend) ([]analysis.Part, error) {
	var all []int
	for unit := range s.job.Units() {
		all = append(all, unit)
	}
	resumed, err := s.folder.Resume(all)
	if err != nil {
		return nil, err
	}
	return resumed.Run(s.t.Context(), s.job, backend, func(analysis.Progress) {})
}

func (s *searching) finishes(backend search.Backend) {
	s.t.Helper()
	parts, err := s.run(backend)
	if err != nil || len(parts) != len(s.want) {
		s.t.Fatalf("%d parts: %v", len(parts), err)
	}
	for i, part := range parts {
		if got, want := part.Target, s.want[i].Target; got.P != want.P || got.Storage != want.Storage || !reflect.DeepEqual(got.Past, want.Past) {
			s.t.Errorf("unit %d is %+v, and without a checkpoint %+v", i, got, want)
		}
	}
	if left, _ := filepath.Glob(filepath.Join(s.folder.dir, stepsPrefix+"*")); left != nil {
		s.t.Errorf("%v are left", left)
	}
}

func TestAKilledUnitRepeatsNoSavedSearch(t *testing.T) {
	s := newSearching(t)
	// As in a kill, nothing is saved at the end. Pieces are as small as they can be.
	first := &metered{Backend: s.cpu, budget: s.lanes / 8, failure: errors.New("killed")}
	j, pieces := openJournal(s.folder, time.Hour), newInPieces(first)
	pieces.pieceTime, first.before = 0, j.save
	if _, err := s.job.Run(steps.WithStores(t.Context(), sha256.New, j.start), []int{0}, pieces, nil); err == nil || first.lanes < 2*fewestLanes || first.largest > fewestLanes {
		t.Fatalf("%d lanes were done, up to %d at once: %v", first.lanes, first.largest, err)
	}
	second := &metered{Backend: s.cpu}
	s.finishes(second)
	if first.lanes+second.lanes != s.lanes {
		t.Errorf("%d and %d lanes were done of %d", first.lanes, second.lanes, s.lanes)
	}
}

func TestAStoppedRunLosesNoSearch(t *testing.T) {
	s := newSearching(t)
	m := &metered{Backend: s.cpu, budget: s.lanes / 2, failure: context.Canceled}
	if _, err := s.run(m); err == nil {
		t.Fatal("it did not stop")
	}
	s.finishes(m)
	if m.lanes != s.lanes {
		t.Errorf("%d lanes were done of %d", m.lanes, s.lanes)
	}
}

func TestRetractedSumsAreNotKept(t *testing.T) {
	s := newSearching(t)
	s.finishes(&metered{Backend: s.cpu, budget: s.lanes / 2, failure: fault.ErrRetracted, wrong: 1 << 20})
	s.finishes(&metered{Backend: s.cpu, failure: errors.New("all was saved, so nothing is searched")})
}

func TestStepsAreSavedWhileAUnitRuns(t *testing.T) {
	s := newSearching(t)
	j := openJournal(s.folder, time.Millisecond)
	defer j.close()
	j.start(7).Add("a step", []byte("its outcome"))
	for deadline := time.Now().Add(time.Minute); s.folder.files(stepsPrefix, ".json") == nil; time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatal("nothing was saved")
		}
	}
	later := openJournal(s.folder, time.Hour)
	defer later.close()
	if got := later.start(7).Earlier("a step"); len(got) != 1 || string(got[0]) != "its outcome" || later.start(8).Earlier("a step") != nil {
		t.Errorf("got %q", got)
	}
}

func TestDamagedAndForeignStepsAreDoneAgain(t *testing.T) {
	s := newSearching(t)
	foreign := &stepsFile{Key: "another job", Steps: map[string][][]byte{"a step": {nil}}}
	err := errors.Join(
		os.WriteFile(filepath.Join(s.folder.dir, stepsPrefix+"000000-a.json"), []byte(`{"steps":`), 0o666),
		sealed.WriteFile(filepath.Join(s.folder.dir, stepsPrefix+"000000-b.json"), foreign))
	if err != nil {
		t.Fatal(err)
	}
	var warnings []string
	s.folder.warn = func(text string) { warnings = append(warnings, text) }
	s.finishes(s.cpu)
	if len(warnings) != 2 || !strings.Contains(warnings[0], "000000-a.json: it is damaged") || !strings.Contains(warnings[1], "other data") {
		t.Errorf("got %q", warnings)
	}
}

// The sample is of `infer data.csv`, stopped within its second unit. It must never be written anew.
func TestStoredStepsResume(t *testing.T) {
	r := rigFor(t, &analysis.Infer{Common: analysis.Common{Threads: 1}}, "testdata/data.csv", "testdata/format1-steps-0.2.0")
	cpu, err := search.NewCPU(search.CPUSettings{Threads: 1})
	r.must(err)
	anew, again := &metered{Backend: cpu}, &metered{Backend: cpu}
	want, err := r.job.Run(t.Context(), []int{1}, anew, nil)
	r.must(err)
	folder, err := Open(r.dir, r.id, func(text string) { t.Error(text) })
	r.must(err)
	resumed, err := folder.Resume([]int{1})
	r.must(err)
	got, err := resumed.Run(t.Context(), r.job, again, ignore)
	r.must(err)
	if again.lanes == 0 || again.lanes >= anew.lanes {
		t.Errorf("%d of %d lanes were done again", again.lanes, anew.lanes)
	}
	a, b := got[0].Target, want[0].Target
	if !reflect.DeepEqual(a.Past, b.Past) || len(a.Sources) != 1 || len(b.Sources) != 1 || math.Abs(a.Sources[0].Value-b.Sources[0].Value) > 1e-9 {
		t.Errorf("got %+v, and without the checkpoint %+v", a, b)
	}
}
