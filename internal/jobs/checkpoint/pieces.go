package checkpoint

import (
	"context"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/base/steps"
	"github.com/headwater-net/headwater/shared/search"
)

const (
	pieceTime = 20 * time.Second
	// Fewer lanes than this take no less time, as they share their neighbour lists.
	fewestLanes = 32
)

// inPieces gives a device a batch in pieces of about pieceTime, each of which is a step.
// The CPU back end has steps of its own.
type inPieces struct {
	search.Backend
	pieceTime time.Duration

	mutex sync.Mutex
	// pace is the latest time for one point in one lane, in seconds.
	pace float64
}

func newInPieces(device search.Backend) *inPieces {
	return &inPieces{Backend: device, pieceTime: pieceTime, pace: 1e-6}
}

// Concurrency passes on how many units a device wants at once.
func (p *inPieces) Concurrency() int {
	if device, ok := p.Backend.(interface{ Concurrency() int }); ok {
		return device.Concurrency()
	}
	return 1
}

// Sums implements search.Backend.
func (p *inPieces) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	if err := b.Validate(); err != nil {
		return nil, err
	}
	return steps.Do(ctx, steps.Label{"pieces", *b}, func(ctx context.Context) ([]int64, error) { return p.pieces(ctx, b) })
}

func (p *inPieces) pieces(ctx context.Context, b *search.Batch) ([]int64, error) {
	sums := make([]int64, 0, b.Lanes())
	for len(sums) < b.Lanes() {
		piece, err := steps.Do(ctx, steps.Label{"lanes from", len(sums)}, func(ctx context.Context) ([]int64, error) {
			return p.timed(ctx, lanesOf(b, len(sums), p.fitting(b.Points())))
		})
		if err != nil {
			return nil, err
		}
		sums = append(sums, piece...)
	}
	return sums, nil
}

// fitting is the number of lanes that make a piece.
func (p *inPieces) fitting(points int) int {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	return int(max(fewestLanes, min(p.pieceTime.Seconds()/(p.pace*float64(points)), 1<<30)))
}

func (p *inPieces) timed(ctx context.Context, b *search.Batch) ([]int64, error) {
	start := time.Now()
	sums, err := p.Backend.Sums(ctx, b)
	if took := time.Since(start); len(sums) >= fewestLanes && took > 0 {
		p.mutex.Lock()
		defer p.mutex.Unlock()
		p.pace = took.Seconds() / float64(len(sums)) / float64(b.Points())
	}
	return sums, err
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
