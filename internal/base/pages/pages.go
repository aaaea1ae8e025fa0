// Package pages allocates buffers that are large and read out of order.
package pages

import "unsafe"

const huge = 2 << 20

// Make is make([]T, n), on huge pages where the system gives them on request.
// They spare most page faults, and most misses in translating addresses.
func Make[T any](n int) []T {
	var value T
	size := int(unsafe.Sizeof(value))
	if !onRequest || n*size < huge {
		return make([]T, n)
	}
	// Only whole, aligned pages can be huge.
	s := make([]T, n+2*huge/size+2)
	skip := int(-uintptr(unsafe.Pointer(&s[0])) % huge)
	request(unsafe.Slice((*byte)(unsafe.Pointer(&s[0])), len(s)*size)[skip:][:(n*size+huge-1)/huge*huge])
	return s[skip/size:][:n:n]
}
