// Package checkpoint keeps the finished units of a job in a folder, a file
// each, so that a run can resume. Several shards of one job may share a folder.
// docs/clusters.md describes the files.
package checkpoint

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/jobs/identity"
	"github.com/headwater-net/headwater/shared/analysis"
)

const (
	manifestName = "headwater-checkpoint.json"
	unitPattern  = "headwater-unit-%06d.json"
)

// manifest says which job the folder is for.
type manifest struct {
	sealed.Seal
	Key string            `json:"key"`
	Job identity.Identity `json:"job"`
}

// unit is one finished unit of the job with that key.
type unit struct {
	sealed.Seal
	Key  string        `json:"key"`
	Part analysis.Part `json:"part"`
}

// Folder is an open checkpoint. It is not safe for concurrent use.
type Folder struct {
	dir      string
	manifest manifest
	// described says that the manifest is on disk.
	described bool
	warn      func(string)
}

// Open makes or reopens the checkpoint of a job, and refuses that of another.
// Trouble that costs only time is passed to warn.
func Open(dir string, job identity.Identity, warn func(string)) (*Folder, error) {
	f := &Folder{dir: dir, manifest: manifest{Key: job.Key(), Job: job}, warn: warn}
	if err := f.adopt(); err != nil {
		return nil, err
	}
	f.sweep()
	if err := f.describe(); lasting(err) {
		return nil, fault.Inputf("--checkpoint: %w", err)
	} else if err != nil {
		warn(fmt.Sprintf("%v; the analysis goes on, and is saved as soon as that is possible", err))
	}
	return f, nil
}

// Pin makes a request follow the automatic rules that the checkpoint in dir was
// made with, if those are an earlier release's, and reports whether it did.
func Pin(dir string, request analysis.Request) bool {
	var stored manifest
	// Open reports whatever is wrong with the folder.
	if sealed.ReadFile(filepath.Join(dir, manifestName), &stored) != nil || stored.Job.Check() != nil {
		return false
	}
	c, then := request.Base(), stored.Job.Release()
	if c.Defaults != "" || !slices.Contains(release.All, then) || then == release.Version {
		return false
	}
	c.Defaults = then
	return true
}

// IsOf reports whether dir holds the checkpoint of a job.
func IsOf(dir string, job identity.Identity) bool {
	var stored manifest
	if sealed.ReadFile(filepath.Join(dir, manifestName), &stored) != nil || stored.Job.Check() != nil {
		return false
	}
	return identity.Difference(identity.Side{Identity: stored.Job}, identity.Side{Identity: job}) == ""
}

// lasting tells a wrong path from trouble that may pass, such as a full disk.
func lasting(err error) bool {
	return slices.ContainsFunc([]error{fs.ErrPermission, fs.ErrExist, fs.ErrNotExist, syscall.ENOTDIR, syscall.EROFS},
		func(kind error) bool { return errors.Is(err, kind) })
}

// adopt takes over what the folder holds, if that is of the same job.
func (f *Folder) adopt() error {
	var stored manifest
	path := filepath.Join(f.dir, manifestName)
	err := sealed.ReadFile(path, &stored)
	if err == nil {
		err = stored.Job.Check()
	}
	switch {
	case err == nil:
		then, now := identity.Side{Identity: stored.Job, Where: "in the checkpoint"}, identity.Side{Identity: f.manifest.Job, Where: "now"}
		if difference := identity.Difference(then, now); difference != "" {
			return f.refuse(difference)
		}
		f.manifest.Key, f.described = stored.Key, true
		return nil
	case errors.Is(err, sealed.ErrDamaged):
		f.warn(fmt.Sprintf("%s: %v; it is written anew", path, err))
	case !errors.Is(err, fs.ErrNotExist):
		return fault.Inputf("--checkpoint: %s: %w", path, err)
	}
	// Without a manifest, any whole unit tells whose folder this is.
	for _, path := range f.files("headwater-unit-", ".json") {
		var u unit
		if sealed.ReadFile(path, &u) == nil && u.Key != f.manifest.Key {
			return f.foreign(path)
		}
	}
	return nil
}

func (f *Folder) refuse(difference string) error {
	return fault.Inputf("the checkpoint in %s is of another analysis: %s. Repeat the earlier command, or choose another folder", f.dir, difference)
}

func (f *Folder) foreign(path string) error {
	return f.refuse(filepath.Base(path) + " is from other data or settings")
}

func (f *Folder) files(prefix, suffix string) (paths []string) {
	entries, _ := os.ReadDir(f.dir) // a folder that is not there holds none
	for _, e := range entries {
		if strings.HasPrefix(e.Name(), prefix) && strings.HasSuffix(e.Name(), suffix) {
			paths = append(paths, filepath.Join(f.dir, e.Name()))
		}
	}
	return paths
}

// sweep removes what killed runs left half written. A recent file may be another shard's.
func (f *Folder) sweep() {
	for _, path := range f.files(".headwater-", ".tmp") {
		if info, err := os.Stat(path); err == nil && time.Since(info.ModTime()) > time.Hour {
			_ = os.Remove(path) // it only takes up room
		}
	}
}

func (f *Folder) describe() error {
	if f.described {
		return nil
	}
	if err := os.MkdirAll(f.dir, 0o777); err != nil {
		return err
	}
	err := sealed.WriteFile(filepath.Join(f.dir, manifestName), &f.manifest)
	f.described = err == nil
	return err
}

func (f *Folder) path(unit int) string { return filepath.Join(f.dir, fmt.Sprintf(unitPattern, unit)) }

// load returns the saved parts among units, and the units still to do.
func (f *Folder) load(units []int) (parts []analysis.Part, rest []int, err error) {
	rest = []int{} // to Job.Run, nil means all
	for _, n := range units {
		var u unit
		err := sealed.ReadFile(f.path(n), &u)
		if err == nil && u.Key != f.manifest.Key {
			return nil, nil, f.foreign(f.path(n))
		}
		if err == nil && u.Part.Unit != n {
			err = fmt.Errorf("it holds unit %d", u.Part.Unit)
		}
		if err == nil {
			parts = append(parts, u.Part)
			continue
		}
		if rest = append(rest, n); !errors.Is(err, fs.ErrNotExist) {
			f.warn(fmt.Sprintf("%s: %v; this unit is done again", f.path(n), err))
		}
	}
	return parts, rest, nil
}

func (f *Folder) save(part analysis.Part) error {
	if err := f.describe(); err != nil {
		return err
	}
	return sealed.WriteFile(f.path(part.Unit), &unit{Key: f.manifest.Key, Part: part})
}
