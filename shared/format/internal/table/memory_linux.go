package table

import (
	"syscall"
	"unsafe"
)

// adviseHugePages asks for large pages under a column, since faults on small ones take a quarter of a reading.
func adviseHugePages(values []float64) {
	if size := 8 * cap(values); size >= 1<<21 {
		// Allocations this large begin on a page. The advice may be refused, which costs only time.
		_ = syscall.Madvise(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), size), syscall.MADV_HUGEPAGE)
	}
}
