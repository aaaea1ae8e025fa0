package checkpoint

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/shared/analysis"
)

var all = []int{0, 1, 2}

// rig runs the job that testdata/format1 was stored from.
type rig struct {
	*testing.T
	dir      string
	job      *analysis.Job
	id       identity.Identity
	ran      []int
	warnings []string
}

func newRig(t *testing.T, seed int) *rig {
	request := &analysis.Infer{MaxLag: 2, Common: analysis.Common{Seed: &seed, Threads: 1}}
	request.Estimator, request.Null = "gaussian", "analytic"
	return rigFor(t, request, "testdata/data.csv", "")
}

// rigFor prepares a request as the command does, on a copy of a stored checkpoint if one is named.
func rigFor(t *testing.T, request analysis.Request, file, stored string) *rig {
	dir := filepath.Join(t.TempDir(), "new", "folder")
	if stored != "" {
		if err := os.CopyFS(dir, os.DirFS(stored)); err != nil {
			t.Fatal(err)
		}
	}
	if pinned := Pin(dir, request); pinned != (stored != "" && !strings.HasSuffix(stored, release.Version)) {
		t.Fatalf("pinned: %v, with the checkpoint %q", pinned, stored)
	}
	data, err := analysis.Read(t.Context(), request, os.DirFS(filepath.Dir(file)), []string{filepath.Base(file)})
	if err != nil {
		t.Fatal(err)
	}
	job, err := analysis.Prepare(t.Context(), request, data)
	if err != nil {
		t.Fatal(err)
	}
	return &rig{T: t, dir: dir, job: job, id: identity.Of(job, data)}
}

func (r *rig) try(ctx context.Context, progress func(analysis.Progress)) ([]analysis.Part, error) {
	r.ran, r.warnings = nil, nil
	folder, err := Open(r.dir, r.id, func(text string) { r.warnings = append(r.warnings, text) })
	if err != nil {
		return nil, err
	}
	resumed, err := folder.Resume(all)
	if err != nil {
		return nil, err
	}
	return resumed.Finish(func(units []int, progress func(analysis.Progress)) ([]analysis.Part, error) {
		r.ran = units
		return r.job.Run(ctx, units, nil, progress)
	}, progress)
}

func ignore(analysis.Progress) {}

// expect runs to the end, and checks which units that took and what was said.
func (r *rig) expect(ran []int, warning string) {
	r.Helper()
	got, err := r.try(r.Context(), ignore)
	want, _ := r.job.Run(r.Context(), nil, nil, nil)
	if err != nil || !reflect.DeepEqual(got, want) {
		r.Fatalf("got %v, %v; want %v", got, err, want)
	}
	if said := strings.Join(r.warnings, "\n"); !slices.Equal(r.ran, ran) || !strings.Contains(said, warning) || warning == "" && said != "" {
		r.Fatalf("ran %v with the warnings %q; want %v and %q", r.ran, said, ran, warning)
	}
}

func (r *rig) file(unit int) string { return filepath.Join(r.dir, fmt.Sprintf(unitPattern, unit)) }

func (r *rig) must(err error) {
	if r.Helper(); err != nil {
		r.Fatal(err)
	}
}

func TestStoppedRunResumes(t *testing.T) {
	r := newRig(t, 1)
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	_, err := r.try(ctx, func(p analysis.Progress) {
		if p.Done == 2 {
			stop()
		}
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	r.expect([]int{2}, "")
	r.expect(nil, "")
}

func TestDamageCostsOnlyItsUnit(t *testing.T) {
	r := newRig(t, 1)
	r.expect(all, "")
	whole, err := os.ReadFile(r.file(1))
	r.must(err)
	other, err := os.ReadFile(r.file(0))
	r.must(err)
	for _, text := range []string{"", "null", "{}", string(whole[:100]), strings.Replace(string(whole), `"unit":1`, `"unit":2`, 1), string(other)} {
		r.must(os.WriteFile(r.file(1), []byte(text), 0o666))
		r.expect([]int{1}, r.file(1))
	}
	r.must(os.Truncate(filepath.Join(r.dir, manifestName), 50))
	r.expect(nil, manifestName)
	r.expect(nil, "")
}

func TestUnitThatCannotBeSavedIsTriedAgain(t *testing.T) {
	r := newRig(t, 1)
	r.must(os.MkdirAll(r.file(0), 0o777))
	r.expect(all, "lacks 1 of the finished units")

	folder, err := Open(r.dir, r.id, func(string) { _ = os.Remove(r.file(0)) })
	r.must(err)
	finished, resumed := make(chan analysis.Part, 1), Resumed{folder: folder}
	finished <- analysis.Part{Unit: 0}
	close(finished)
	if resumed.saveAll(finished); resumed.Saved != 1 {
		t.Errorf("saved %d units once there was room", resumed.Saved)
	}
}

func TestAnotherJobIsRefusedAndNothingIsLost(t *testing.T) {
	r, other := newRig(t, 1), newRig(t, 2)
	r.expect(all, "")
	other.dir = r.dir
	refused := func(want string) {
		if _, err := other.try(t.Context(), ignore); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
		r.expect(nil, "")
	}
	refused("--seed is 1 in the checkpoint and 2 now")
	r.must(os.Remove(filepath.Join(r.dir, manifestName)))
	refused("other data or settings")

	other.dir = t.TempDir()
	other.expect(all, "")
	r.must(os.Rename(r.file(2), other.file(2)))
	if _, err := other.try(t.Context(), ignore); !fault.IsInput(err) {
		t.Errorf("a unit of another job gave %v", err)
	}
}

func TestFileIsNoFolder(t *testing.T) {
	r := newRig(t, 1)
	r.dir = "testdata/data.csv"
	if _, err := r.try(t.Context(), ignore); !fault.IsInput(err) {
		t.Errorf("got %v", err)
	}
}

func TestOnlyOldLeftoversAreSwept(t *testing.T) {
	r := newRig(t, 1)
	r.dir = t.TempDir()
	kept := map[string]bool{".headwater-old.tmp": false, ".headwater-new.tmp": true, "old.tmp": true}
	for name := range kept {
		r.must(os.WriteFile(filepath.Join(r.dir, name), nil, 0o666))
		if strings.Contains(name, "old") {
			r.must(os.Chtimes(filepath.Join(r.dir, name), time.Time{}, time.Now().Add(-2*time.Hour)))
		}
	}
	r.expect(all, "")
	for name, want := range kept {
		if _, err := os.Stat(filepath.Join(r.dir, name)); (err == nil) != want {
			t.Errorf("%s: %v", name, err)
		}
	}
}

// The sample stands for users' checkpoints, and must never be written anew.
func TestStoredFormat1Resumes(t *testing.T) {
	request := &analysis.Infer{MaxLag: 2}
	request.Estimator, request.Null = "gaussian", "analytic"
	r := rigFor(t, request, "testdata/data.csv", "testdata/format1")
	parts, err := r.try(t.Context(), ignore)
	r.must(err)
	if !slices.Equal(r.ran, []int{0}) || r.warnings != nil {
		t.Errorf("ran %v with the warnings %q; want only the unit that the sample lacks", r.ran, r.warnings)
	}
	result, err := analysis.Assemble(r.job.Outline(), parts)
	r.must(err)
	var links []string
	for _, l := range result.Links {
		links = append(links, fmt.Sprintf("%s>%s:%d %.4f", l.Source, l.Target, l.Lag, l.Value))
	}
	if want := []string{"a>b:1 0.3741", "b>c:2 0.5907"}; !slices.Equal(links, want) {
		t.Errorf("got %q, want %q", links, want)
	}
}

// The sample is of `infer maps.csv` without flags, whose automatic choices have changed since.
func TestACheckpointResumesWithTheDefaultsOfItsRelease(t *testing.T) {
	r := rigFor(t, new(analysis.Infer), "../../../shared/analysis/testdata/frozen/maps.csv", "testdata/format1-defaults")
	parts, err := r.try(t.Context(), ignore)
	r.must(err)
	if s := r.job.Outline().Settings.(*analysis.Infer); s.Estimator != "ksg" || s.Null != "shift" || s.MaxLag != 5 || !slices.Equal(r.ran, []int{0, 2}) {
		t.Errorf("ran %v with %+v", r.ran, s)
	}
	result, err := analysis.Assemble(r.job.Outline(), parts)
	r.must(err)
	if len(result.Links) != 2 {
		t.Errorf("got the links %v, want the two true ones", result.Links)
	}
}
