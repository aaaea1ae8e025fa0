// Package heavy links in the readers that are too large for every web page to
// carry. Import it for its effect:
//
//	import _ "github.com/headwater-net/headwater/shared/format/heavy"
package heavy

import (
	"golang.org/x/text/encoding/htmlindex"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

func init() {
	reader.MoreEncodings = htmlindex.Get
}
