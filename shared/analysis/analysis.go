// Package analysis is the one door to Headwater's methods. The command, the
// page, the bridge and Python all send it a Request and get back a Result.
//
//	result, err := analysis.Run(ctx, &analysis.Infer{MaxLag: 3}, data, nil, nil)
//
// Run does a whole analysis. To share one among workers, machines or days,
// Prepare it, run any of the Job's units anywhere, and Assemble the parts.
package analysis

import (
	"context"
	"io/fs"
	"time"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
)

// Run analyses data, and changes neither it nor the request. A nil backend means
// the CPU, and progress may be nil.
func Run(ctx context.Context, request Request, data *series.Data, backend search.Backend, progress func(Progress)) (*Result, error) {
	start := time.Now()
	job, err := Prepare(ctx, request, data)
	if err != nil {
		return nil, err
	}
	parts, err := job.Run(ctx, nil, backend, progress)
	if err != nil {
		return nil, err
	}
	result, err := Assemble(job.Outline(), parts)
	if err != nil {
		return nil, err
	}
	result.Run = job.RunInfo(backend, time.Since(start))
	return result, nil
}

// Read reads the named files of fsys as the request says.
func Read(ctx context.Context, request Request, fsys fs.FS, names []string) (*series.Data, error) {
	c := request.Base()
	options := c.Options
	options.Processes, options.Events, options.Needed = prepare.Needed(c.Preparation, c.Processes), request.About().Events, c.Span
	return format.Read(ctx, fsys, names, options)
}

// IsBadInput reports whether err is a fault in the data or the settings, which
// its text tells the user how to mend.
func IsBadInput(err error) bool { return fault.IsInput(err) }
