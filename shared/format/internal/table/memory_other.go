//go:build !linux

package table

func adviseHugePages([]float64) {}
