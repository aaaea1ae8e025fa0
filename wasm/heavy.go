//go:build js && heavy

package main

import (
	"github.com/headwater-net/headwater/internal/present/export"
	_ "github.com/headwater-net/headwater/shared/format/heavy"
)

func init() {
	checkStored = export.Check
	otherWriter = func(path, analysisName string) (writer, error) { return export.For(path, analysisName) }
}
