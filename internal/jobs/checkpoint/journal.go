package checkpoint

import (
	"bufio"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/shared/search"
)

const sumsPrefix = "headwater-sums-"

// A run that is killed loses the sums since its last saving, and the piece in hand.
const (
	savingInterval = 20 * time.Second
	pieceTime      = 20 * time.Second
	// Fewer lanes than this take no less time, as they share their neighbour lists.
	fewestLanes = 32
)

// A journal is a back end that saves the sums of unfinished units. A unit always
// asks for the same batches, so when it runs again it passes quickly through the
// searches that it had done.
type journal struct {
	search.Backend
	dir  string
	warn func(string)
	// interval and pieceTime are the constants, but in tests.
	interval, pieceTime time.Duration

	mutex sync.Mutex
	// files has each unit's, from earlier runs too.
	files map[int][]string
	units map[int]*unitJournal
	// pace is the latest time for one point in one lane, in seconds.
	pace   float64
	warned bool
}

// A piece is the sums of some lanes of a batch, which is known by its digest.
type piece struct {
	Batch string  `json:"batch"`
	First int     `json:"first"`
	Sums  []int64 `json:"sums"`
}

type sumsFile struct {
	sealed.Seal
	Pieces []piece `json:"pieces"`
}

type pieceStart struct {
	batch string
	lane  int
}

// unitJournal is one unit's view of a journal, whose mutex guards it.
type unitJournal struct {
	*journal
	unit    int
	known   map[pieceStart][]int64
	unsaved []piece
	saved   time.Time
}

func newJournal(f *Folder, backend search.Backend) *journal {
	j := &journal{
		Backend: backend, dir: f.dir, warn: f.warn, interval: savingInterval, pieceTime: pieceTime,
		files: map[int][]string{}, units: map[int]*unitJournal{}, pace: 1e-6,
	}
	for _, path := range f.files(sumsPrefix, ".json") {
		var unit int
		if _, err := fmt.Sscanf(filepath.Base(path), sumsPrefix+"%d-", &unit); err == nil {
			j.files[unit] = append(j.files[unit], path)
		}
	}
	return j
}

// Concurrency passes on how many units a device wants at once.
func (j *journal) Concurrency() int {
	if device, ok := j.Backend.(interface{ Concurrency() int }); ok {
		return device.Concurrency()
	}
	return 1
}

// ForUnit is called by Job.Run as a unit starts.
func (j *journal) ForUnit(unit int) search.Backend {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	u := &unitJournal{journal: j, unit: unit, known: map[pieceStart][]int64{}, saved: time.Now()}
	for _, path := range j.files[unit] {
		var file sumsFile
		if err := sealed.ReadFile(path, &file); err != nil {
			j.warn(fmt.Sprintf("%s: %v; these searches are done again", path, err))
			continue
		}
		for _, p := range file.Pieces {
			u.known[pieceStart{p.Batch, p.First}] = p.Sums
		}
	}
	j.units[unit] = u
	return u
}

// Sums does a batch in pieces, so that none takes long.
func (u *unitJournal) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	name, sums := digest(b), make([]int64, 0, b.Lanes())
	for len(sums) < b.Lanes() {
		known, lanes := u.recall(pieceStart{name, len(sums)}, b.Points())
		if len(known) > 0 && len(sums)+len(known) <= b.Lanes() {
			sums = append(sums, known...)
			continue
		}
		start := time.Now()
		found, err := u.Backend.Sums(ctx, lanesOf(b, len(sums), lanes))
		if errors.Is(err, fault.ErrRetracted) {
			u.forgetAll()
		}
		if err != nil {
			return nil, err
		}
		u.record(piece{name, len(sums), found}, time.Since(start), b.Points())
		sums = append(sums, found...)
	}
	return sums, nil
}

// recall returns the sums that are known from some lane on, and how many lanes make a piece.
func (u *unitJournal) recall(from pieceStart, points int) (known []int64, lanes int) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	fitting := u.pieceTime.Seconds() / (u.pace * float64(points))
	return u.known[from], int(max(fewestLanes, min(fitting, 1<<30)))
}

// lanesOf returns a batch of at most so many of b's lanes from first on: whole maps, or part of one.
func lanesOf(b *search.Batch, first, most int) *search.Batch {
	part, sources := *b, len(b.Sources)
	m, s := first/sources, first%sources
	if s == 0 && most >= sources {
		part.Maps = b.Maps[m:min(len(b.Maps), m+most/sources)]
	} else {
		part.Maps, part.Sources = b.Maps[m:m+1], b.Sources[s:min(sources, s+most)]
	}
	return &part
}

func (u *unitJournal) record(p piece, took time.Duration, points int) {
	u.mutex.Lock()
	defer u.mutex.Unlock()
	if len(p.Sums) >= fewestLanes && took > 0 {
		u.pace = took.Seconds() / float64(len(p.Sums)) / float64(points)
	}
	// What was under way as the back end took back its sums is not kept either.
	if u.units[u.unit] != u {
		return
	}
	u.unsaved = append(u.unsaved, p)
	if time.Since(u.saved) >= u.interval {
		u.save()
	}
}

// save needs the lock. What it cannot write waits for the next time.
func (u *unitJournal) save() {
	path := filepath.Join(u.dir, fmt.Sprintf("%s%06d-%s.json", sumsPrefix, u.unit, rand.Text()))
	err := sealed.WriteFile(path, &sumsFile{Pieces: u.unsaved})
	u.saved = time.Now()
	if err == nil {
		u.unsaved, u.files[u.unit] = nil, append(u.files[u.unit], path)
	} else if !u.warned {
		u.warned = true
		u.warn(fmt.Sprintf("%v; the analysis goes on, but an unfinished unit starts anew if it stops", err))
	}
}

// close saves what the unfinished units have done.
func (j *journal) close() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for _, u := range j.units {
		if u.unsaved != nil {
			u.save()
		}
	}
}

// forget drops the sums of a unit whose outcome has been saved.
func (j *journal) forget(unit int) {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	removeAll(j.files[unit])
	delete(j.files, unit)
	delete(j.units, unit)
}

func (j *journal) forgetAll() {
	j.mutex.Lock()
	defer j.mutex.Unlock()
	for _, paths := range j.files {
		removeAll(paths)
	}
	clear(j.files)
	clear(j.units)
}

func removeAll(paths []string) {
	for _, path := range paths {
		_ = os.Remove(path) // a folder that refuses this has taken no files either
	}
}

// digest stands for all that a batch's sums depend on.
func digest(b *search.Batch) string {
	hash := sha256.New()
	w := bufio.NewWriter(hash)
	fmt.Fprintln(w, len(b.Y), len(b.Z), len(b.Sources), len(b.Sources[0]), len(b.Maps), b.Carried, b.K, b.Theiler)
	var scratch []byte
	add := func(length int, values any) {
		scratch, _ = binary.Append(scratch[:0], binary.LittleEndian, values) // they have a fixed size
		fmt.Fprintln(w, length)
		_, _ = w.Write(scratch) // a hash takes all
	}
	for _, column := range slices.Concat(b.Y, b.Z, slices.Concat(b.Sources...)) {
		add(len(column), column)
	}
	for _, rows := range slices.Concat(b.Maps, [][]int32{b.Times}) {
		add(len(rows), rows)
	}
	_ = w.Flush()
	return hex.EncodeToString(hash.Sum(nil)[:16])
}
