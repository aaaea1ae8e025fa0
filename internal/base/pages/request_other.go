//go:build !linux

package pages

const onRequest = false

func request([]byte) {}
