package analysis

import (
	"context"
	"io/fs"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/internal/stats/prepare"
	"github.com/headwater-net/headwater/shared/series"
)

// Preparation is what is done to the data before it is analysed, in the order of its fields.
type Preparation = prepare.Preparation

// Conversion is the settings of Convert: those of any analysis that concern its data.
type Conversion struct {
	Processes []string `json:"processes,omitempty" help:"use only these processes"`
	Preparation
	format.Options
}

// Convert reads the named files of fsys and prepares them, as an analysis would.
func Convert(ctx context.Context, c Conversion, fsys fs.FS, names []string) (*series.Data, error) {
	if err := option.Check(&c); err != nil {
		return nil, err
	}
	c.Options.Processes, c.Needed = prepare.Needed(c.Preparation, c.Processes), c.Span
	data, err := format.Read(ctx, fsys, names, c.Options)
	if err != nil {
		return nil, err
	}
	if c.Options.Processes != nil {
		return c.Apply(ctx, data) // the reader has chosen them
	}
	return prepare.Chosen(ctx, c.Preparation, data, c.Processes, nil)
}
