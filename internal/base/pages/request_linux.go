package pages

import "syscall"

const onRequest = true

// request is advice: if it is refused, the pages are ordinary ones.
func request(memory []byte) { _ = syscall.Madvise(memory, syscall.MADV_HUGEPAGE) }
