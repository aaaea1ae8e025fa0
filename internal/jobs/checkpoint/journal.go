package checkpoint

import (
	"crypto/rand"
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/internal/base/steps"
)

const stepsPrefix = "headwater-steps-"

// A run that is killed loses the steps since its last saving, and the one in hand.
const savingInterval = 20 * time.Second

// A journal saves the steps of unfinished units.
type journal struct {
	folder *Folder
	stop   chan struct{}
	saver  sync.WaitGroup

	mutex sync.Mutex
	// files has each unit's, from earlier runs too.
	files  map[int][]string
	units  map[int]*unitSteps
	warned bool
}

type stepsFile struct {
	sealed.Seal
	Key   string              `json:"key"`
	Steps map[string][][]byte `json:"steps"`
}

// unitSteps is the store of one unit.
type unitSteps struct {
	earlier map[string][][]byte
	mutex   sync.Mutex
	unsaved map[string][][]byte
}

// openJournal saves at intervals until it is closed.
func openJournal(f *Folder, interval time.Duration) *journal {
	j := &journal{folder: f, stop: make(chan struct{}), files: map[int][]string{}, units: map[int]*unitSteps{}}
	for _, path := range f.files(stepsPrefix, ".json") {
		var unit int
		if _, err := fmt.Sscanf(filepath.Base(path), stepsPrefix+"%d-", &unit); err == nil {
			j.files[unit] = append(j.files[unit], path)
		}
	}
	j.saver.Go(func() {
		for stopped := false; !stopped; j.save() {
			select {
			case <-j.stop:
				stopped = true
			case <-time.After(interval):
			}
		}
	})
	return j
}

// close saves what the unfinished units have done.
func (j *journal) close() {
	close(j.stop)
	j.saver.Wait()
}

// start returns the store for a unit that starts.
func (j *journal) start(unit int) steps.Store {
	u := &unitSteps{earlier: map[string][][]byte{}, unsaved: map[string][][]byte{}}
	j.mutex.Lock()
	paths := slices.Clone(j.files[unit])
	j.units[unit] = u
	j.mutex.Unlock()
	for _, path := range paths {
		var file stepsFile
		err := sealed.ReadFile(path, &file)
		if err == nil && file.Key != j.folder.manifest.Key {
			err = errForeignSteps
		}
		if err != nil {
			j.folder.warn(fmt.Sprintf("%s: %v; these steps are done again", path, err))
			continue
		}
		for name, entries := range file.Steps {
			u.earlier[name] = append(u.earlier[name], entries...)
		}
	}
	return u
}

var errForeignSteps = errors.New("it is from other data or settings")

// Earlier implements steps.Store.
func (u *unitSteps) Earlier(name string) [][]byte { return u.earlier[name] }

// Add implements steps.Store.
func (u *unitSteps) Add(name string, entry []byte) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	u.unsaved[name] = append(u.unsaved[name], entry)
}

// Drop implements steps.Store.
func (u *unitSteps) Drop(names []string) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	for _, name := range names {
		delete(u.unsaved, name)
	}
}

// take hands over the unsaved steps, and putBack takes back those that could not be written.
func (u *unitSteps) take() map[string][][]byte {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	taken := u.unsaved
	u.unsaved = map[string][][]byte{}
	return taken
}

func (u *unitSteps) putBack(taken map[string][][]byte) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	for name, entries := range taken {
		u.unsaved[name] = append(entries, u.unsaved[name]...)
	}
}

// save holds no lock while it writes, so that a slow file system holds up no unit.
func (j *journal) save() {
	j.mutex.Lock()
	units := maps.Clone(j.units)
	j.mutex.Unlock()
	for unit, u := range units {
		file := &stepsFile{Key: j.folder.manifest.Key, Steps: u.take()}
		if len(file.Steps) == 0 {
			continue
		}
		// The names sort by time, which is the order of a ledger's entries.
		path := filepath.Join(j.folder.dir, fmt.Sprintf("%s%06d-%016x-%s.json", stepsPrefix, unit, time.Now().UnixNano(), rand.Text()[:8]))
		if err := sealed.WriteFile(path, file); err != nil {
			u.putBack(file.Steps)
			j.warnOnce(err)
			continue
		}
		j.adopt(unit, u, path)
	}
}

func (j *journal) warnOnce(err error) {
	if !j.warned {
		j.warned = true
		j.folder.warn(fmt.Sprintf("%v; the analysis goes on, but an unfinished unit starts anew if it stops", err))
	}
}

// adopt lists a file, or removes it if its unit was forgotten while it was written.
func (j *journal) adopt(unit int, u *unitSteps, path string) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	if j.units[unit] == u {
		j.files[unit] = append(j.files[unit], path)
	} else {
		removeAll([]string{path})
	}
}

// forget drops the steps of a unit whose outcome has been saved, or is void.
func (j *journal) forget(unit int) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	removeAll(j.files[unit])
	delete(j.files, unit)
	delete(j.units, unit)
}

func removeAll(paths []string) {
	for _, path := range paths {
		_ = os.Remove(path) // a folder that refuses this has taken no files either
	}
}
