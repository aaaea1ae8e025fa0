// Package heavy links in the readers that are too large for every web page to
// carry: xlsx, MATLAB, EEGLAB, NWB, HDF5, FIF and Parquet, and the rarer text
// encodings. Import it for its effect:
//
//	import _ "github.com/headwater-net/headwater/shared/format/heavy"
package heavy

import (
	"golang.org/x/text/encoding/htmlindex"

	"github.com/headwater-net/headwater/shared/format/internal/fif"
	"github.com/headwater-net/headwater/shared/format/internal/matlab"
	"github.com/headwater-net/headwater/shared/format/internal/nwb"
	"github.com/headwater-net/headwater/shared/format/internal/parquet"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
	"github.com/headwater-net/headwater/shared/format/internal/xlsx"
)

func init() {
	reader.Heavy["MATLAB"], reader.Heavy["HDF5"], reader.Heavy["xlsx"] = matlab.Read, nwb.Read, xlsx.Read
	reader.Heavy["FIF"], reader.Heavy["Parquet"] = fif.Read, parquet.Read
	reader.MoreEncodings = htmlindex.Get
}
