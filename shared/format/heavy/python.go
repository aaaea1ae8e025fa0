package heavy

import (
	"github.com/headwater-net/headwater/shared/format/internal/handover"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

func init() { reader.Heavy["Python"] = handover.Read }
