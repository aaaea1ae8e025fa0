package memory

import "golang.org/x/sys/unix"

func available() float64 {
	bytes, err := unix.SysctlUint64("hw.memsize")
	if err != nil {
		return 16 << 30
	}
	return float64(bytes)
}
