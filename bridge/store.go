package bridge

import (
	"cmp"
	"crypto/rand"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/gofrs/flock"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// store is the folder in which jobs outlast the companion. docs/companion.md
// describes its files. The zero store keeps nothing.
type store struct {
	dir  string
	lock *flock.Flock
}

type pairing struct {
	sealed.Seal
	Token string `json:"token"`
}

// record is what is stored of a job beside its data and its last message.
type record struct {
	sealed.Seal
	protocol.Command
	Submitted time.Time `json:"submitted"`
	End       *ending   `json:"end,omitempty"`
}

// ending says how and when a job ended.
type ending struct {
	State   string    `json:"state"`
	Time    time.Time `json:"time"`
	Code    string    `json:"code,omitempty"`
	Message string    `json:"message,omitempty"`
}

// openStore takes a folder for this companion alone, and returns its pairing token.
func openStore(parent string) (s store, token string, err error) {
	if parent == "" {
		return s, rand.Text(), nil
	}
	// A folder of its own is private, and holds nothing else that could be deleted.
	s.dir = filepath.Join(parent, "headwater-companion")
	if err := os.MkdirAll(s.dir, 0o700); err != nil {
		return s, "", fault.Inputf("--dir: %w", err)
	}
	s.lock = flock.New(filepath.Join(s.dir, "lock"))
	locked, err := s.lock.TryLock()
	if err != nil {
		return s, "", fault.Inputf("--dir: %s cannot be locked: %w", s.dir, err)
	}
	if !locked {
		return s, "", fault.Inputf("--dir: another companion is using %s; stop it, or choose another folder", parent)
	}
	var p pairing
	path := filepath.Join(s.dir, "companion.json")
	err = sealed.ReadFile(path, &p)
	if errors.Is(err, fs.ErrNotExist) || errors.Is(err, sealed.ErrDamaged) {
		p.Token = rand.Text()
		err = sealed.WriteFile(path, &p)
	}
	if err != nil {
		s.close()
		return s, "", fault.Inputf("--dir: %s: %w", path, err)
	}
	return s, p.Token, nil
}

func (s store) close() {
	if s.lock != nil {
		s.lock.Close()
	}
}

// A folder holds one job. The empty name stands for none, and keeps nothing.
type folder string

func (s store) newFolder() folder {
	if s.dir == "" {
		return ""
	}
	return folder(filepath.Join(s.dir, "job-"+rand.Text()))
}

func (s store) folders() (all []folder) {
	entries, _ := os.ReadDir(s.dir) // the zero store has none
	for _, e := range entries {
		if e.IsDir() && strings.HasPrefix(e.Name(), "job-") {
			all = append(all, folder(filepath.Join(s.dir, e.Name())))
		}
	}
	return all
}

const (
	recordName     = "job.json"
	dataName       = "data.hwd"
	checkpointName = "checkpoint"
	lastName       = "last.json"
)

func (f folder) path(name string) string {
	if f == "" {
		return ""
	}
	return filepath.Join(string(f), name)
}

// take saves all that use reads of a job's data, and then its record.
func (f folder) take(r record, data io.Reader, use func(io.Reader) error) error {
	if f == "" {
		return use(data)
	}
	if err := os.Mkdir(string(f), 0o700); err != nil {
		return err
	}
	var failure error
	err := atomicfile.Write(f.path(dataName), func(w io.Writer) error {
		failure = use(io.TeeReader(data, w))
		return failure
	})
	if err != nil {
		return cmp.Or(failure, err)
	}
	return sealed.WriteFile(f.path(recordName), &r)
}

// end saves how a job ended, and only then drops what it would resume from.
func (f folder) end(r record, last []byte) error {
	if f == "" {
		return nil
	}
	if err := atomicfile.WriteBytes(f.path(lastName), last); err != nil {
		return err
	}
	if err := sealed.WriteFile(f.path(recordName), &r); err != nil {
		return err
	}
	return errors.Join(os.Remove(f.path(dataName)), os.RemoveAll(f.path(checkpointName)))
}

// read returns a job's record, and its last message if it has ended.
func (f folder) read() (r record, last []byte, err error) {
	if err := sealed.ReadFile(f.path(recordName), &r); err != nil || r.End == nil {
		return r, nil, err
	}
	last, err = os.ReadFile(f.path(lastName))
	if err != nil || !json.Valid(last) {
		return r, nil, fmt.Errorf("its result cannot be read from %s", lastName)
	}
	return r, last, nil
}

func (f folder) remove() {
	if f != "" {
		// Without its record, whatever is left goes at the next start.
		_ = os.Remove(f.path(recordName))
		_ = os.RemoveAll(string(f))
	}
}

// restore takes up the jobs that an earlier companion left.
func (q *queue) restore() {
	var jobs []*job
	for _, f := range q.store.folders() {
		r, last, err := f.read()
		switch {
		case errors.Is(err, fs.ErrNotExist): // its data never arrived whole
			f.remove()
		case err != nil:
			q.log.Printf("%s is left as it is, and not taken up: %v", f, err)
		default:
			j := q.newJob(r.Command)
			j.record, j.folder, j.last = r, f, last
			jobs = append(jobs, j)
		}
	}
	slices.SortFunc(jobs, bySubmission)
	q.change(func() {
		for _, j := range jobs {
			if twin := q.jobs[j.Job]; twin != nil {
				j.folder.remove()
				continue
			}
			q.jobs[j.Job], q.held = j, q.held+j.held
			if j.End != nil {
				q.keepResult(j)
				continue
			}
			q.log.Printf("job %s resumes", j.Job)
			q.enqueue(j)
		}
	})
}
