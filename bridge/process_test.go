package bridge

import (
	"context"
	"fmt"
	"os"
	"runtime"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/worker"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

const asWorker = "as-worker"

var hoard []byte

// work is the test program as a worker, whose back ends can end it.
func work() {
	err := worker.Serve(context.Background(), os.Stdin, os.Stdout, func(job *analysis.Job, name string, threads int) (search.Backend, error) {
		switch name {
		case "chatters":
			fmt.Println("a driver says hello")
		case "hoards":
			// More than any address space has, so that no memory is touched.
			hoard = make([]byte, 1<<47)
		case "strays":
			go panic("in a goroutine of its own")
			select {}
		case "killed":
			_ = must(os.FindProcess(os.Getpid())).Kill()
			select {}
		}
		return newBench().open(job, name, threads)
	})
	if err != nil {
		os.Exit(1)
	}
}

func TestACrashEndsOnlyItsJob(t *testing.T) {
	c := dial(t, start(t, Settings{Worker: []string{must(os.Executable()), asWorker}}))
	type crash struct{ backend, code, words string }
	crashes := []crash{{"hoards", protocol.TooLarge, "ran out of memory"}, {"strays", protocol.Internal, "in a goroutine of its own"}}
	if build, _ := debug.ReadBuildInfo(); slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"}) {
		// The race detector's smaller heap fails in its own way.
		crashes[0] = crash{"hoards", protocol.Internal, "address space"}
	}
	if runtime.GOOS != "windows" {
		crashes = append(crashes, crash{"killed", protocol.TooLarge, "was killed"})
	}
	c.submit("first", "held")
	for _, crash := range crashes {
		c.submit(crash.backend, crash.backend)
	}
	c.submit("good", "chatters")
	c.say("cancel", "first")
	ends := map[string]protocol.Event{}
	for range len(crashes) + 2 {
		e := must(c.End())
		ends[e.Job] = e
	}
	expect(t, ends["first"], "cancelled", "", "")
	for _, crash := range crashes {
		expect(t, ends[crash.backend], "failed", crash.code, crash.words)
	}
	small.check(t, ends["good"])
	expect(t, must(c.Submit(small.command("damaged", ""), small.encoded[1:])), "refused", protocol.Input, "damaged")
}
