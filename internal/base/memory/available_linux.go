package memory

import (
	"math"
	"os"
	"path"
	"strconv"
	"strings"
	"syscall"
)

// available is the least of the machine's memory, the control group's limit and ulimit's.
func available() float64 {
	least := groupLimit()
	var info syscall.Sysinfo_t
	if syscall.Sysinfo(&info) == nil {
		least = min(least, float64(info.Totalram)*float64(info.Unit))
	}
	// The fields of statm are in pages. Go reserves about a gigabyte of addresses before it uses any.
	statm, _ := os.ReadFile("/proc/self/statm")
	fields := append(strings.Fields(string(statm)), make([]string, 6)...)
	pages := func(field int) float64 {
		n, _ := strconv.ParseFloat(fields[field], 64)
		return n * float64(os.Getpagesize())
	}
	resident := pages(1)
	for resource, held := range map[int]float64{syscall.RLIMIT_AS: pages(0), syscall.RLIMIT_DATA: pages(5)} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil {
			least = min(least, max(0, float64(limit.Cur)-max(0, held-resident)))
		}
	}
	return least
}

// groupLimit is the tightest limit of the process's control group and those above it, as Slurm and containers set.
func groupLimit() float64 {
	least := math.Inf(1)
	groups, _ := os.ReadFile("/proc/self/cgroup")
	for line := range strings.Lines(string(groups)) {
		fields := strings.SplitN(strings.TrimSpace(line), ":", 3)
		if len(fields) < 3 || fields[1] != "" && fields[1] != "memory" {
			continue
		}
		file := map[string]string{"": "memory.max", "memory": "memory.limit_in_bytes"}[fields[1]]
		for group := path.Clean("/" + fields[2]); ; group = path.Dir(group) {
			text, _ := os.ReadFile(path.Join("/sys/fs/cgroup", fields[1], group, file))
			if limit, err := strconv.ParseFloat(strings.TrimSpace(string(text)), 64); err == nil {
				least = min(least, limit)
			}
			if group == "/" {
				break
			}
		}
	}
	return least
}
