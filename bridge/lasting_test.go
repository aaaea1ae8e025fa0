package bridge

import (
	"context"
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shared/analysis"
)

// lists waits for a list whose jobs and states read as want, such as "a:done b:running".
func (c client) lists(want string) []protocol.Entry {
	for {
		jobs := must(c.Until("jobs")).Jobs
		var got []string
		for _, e := range jobs {
			got = append(got, e.Job+":"+e.State)
		}
		if jobs != nil && strings.Join(got, " ") == want {
			return jobs
		}
	}
}

func TestAnyConnectionSeesAndSteersAllJobs(t *testing.T) {
	s := start(t, Settings{Open: newBench().open})
	tab, other := dial(t, s), dial(t, s)
	other.say("list", "")
	other.lists("")
	command := small.command("a", "")
	command.Label, command.Files = "first try", []string{"eeg.csv"}
	must(tab.Submit(command, small.encoded))
	small.check(t, must(tab.End()))
	tab.submit("b", "broken")
	tab.submit("c", "held")
	tab.Close()

	jobs := other.lists("a:done b:failed c:running")
	if a := jobs[0]; a.Label != "first try" || a.Files[0] != "eeg.csv" || a.Analysis != "infer" || a.Ended < a.Submitted || int(a.Expires-a.Ended+0.5) != 24*3600 {
		t.Errorf("a is %+v", a)
	}
	if !strings.Contains(jobs[1].Message, "the device was lost") || jobs[2].Status.Units != 3 {
		t.Errorf("b is %+v, and c %+v", jobs[1], jobs[2])
	}
	other.say("attach", "a")
	small.check(t, must(other.End()))
	other.say("cancel", "c")
	other.say("release", "b")
	other.lists("a:done c:cancelled")
}

func TestOnlyDeliveredResultsMakeRoom(t *testing.T) {
	b := newBench()
	s := start(t, Settings{Open: b.open}, func(s *Server) { s.about.Limits.Results = 2 })
	gone, c := dial(t, s), dial(t, s)
	gone.submit("uncollected", "held")
	gone.Close()
	eventually(t, "the first client has left", func() bool {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		return s.connections == 1
	})
	close(b.let)
	for _, job := range []string{"a", "b", "c"} {
		c.submit(job, "")
		small.check(t, must(c.End()))
	}
	c.say("list", "")
	c.lists("uncollected:done c:done")
}

func TestShortJobsPassALongOne(t *testing.T) {
	s := start(t, Settings{Open: newBench().open, Threads: 1}, func(s *Server) { s.about.Limits.ShortSeconds = 2 })
	c := dial(t, s)
	long := example{analysis: "infer", settings: `{"estimator": "ksg", "null": "shift", "surrogates": 2000, "no_shortcuts": true}`, encoded: must(wire.Encode(network(6000, 1, 1)))}
	must(c.Submit(long.command("long", "held"), long.encoded))
	c.reaches("long", running)
	must(c.Submit(long.command("next", "held"), long.encoded))
	c.submit("lesson", "")
	small.check(t, must(c.End()))

	c.say("list", "")
	jobs := c.lists("long:running next:queued lesson:done")
	if first, next := jobs[0].Status, jobs[1].Status; next.Ahead != 1 || first.Seconds <= 2 || next.Seconds <= first.Seconds {
		t.Errorf("the long jobs stand at %+v and %+v", first, next)
	}
	if load := must(dial(t, s).Until("load")).Load; load.ShortWait != 0 || load.Wait != jobs[1].Status.Seconds {
		t.Errorf("the load is %+v", load)
	}
}

func TestAJobThatOnlySeemedShortMakesWay(t *testing.T) {
	s := start(t, Settings{Open: newBench().open})
	c := dial(t, s)
	c.submit("slow", "held")
	c.reaches("slow", running)
	c.submit("lesson", "")
	c.reaches("lesson", func(s protocol.Status) bool { return s.State == protocol.Queued && s.Ahead == 1 })
	s.queue.change(func() {
		s.queue.jobs["slow"].started = time.Now().Add(-time.Minute)
		s.queue.clearShortLane()
	})
	small.check(t, must(c.End()))
}

// sitting runs a companion for the length of use.
func sitting(t *testing.T, settings Settings, use func(*Server)) {
	s := must(Listen(settings))
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx) }()
	defer func() {
		stop()
		if err := <-ended; err != nil {
			t.Error(err)
		}
	}()
	use(s)
}

func TestJobsAndResultsOutlastARestart(t *testing.T) {
	b, token := newBench(), ""
	settings := Settings{Open: b.open, Threads: 1, Dir: t.TempDir()}
	sitting(t, settings, func(s *Server) {
		if _, err := Listen(settings); err == nil || !strings.Contains(err.Error(), "another companion") {
			t.Errorf("a second companion in the folder: %v", err)
		}
		c := dial(t, s)
		for _, job := range []string{"done", "released"} {
			c.submit(job, "")
			small.check(t, must(c.End()))
		}
		c.say("release", "released")
		c.submit("half", "held")
		c.submit("waiting", "")
		finishOneUnit(s, b, "half")
		token = s.guard.token
	})
	close(b.let)
	sitting(t, settings, func(s *Server) {
		c := dial(t, s)
		if s.guard.token != token || !c.Companion.Durable {
			t.Error("the address has changed")
		}
		c.say("list", "")
		c.lists("done:done half:done waiting:done")
		for job, resumed := range map[string]int{"done": 0, "half": 1, "waiting": 0} {
			c.say("attach", job)
			e, result := must(c.End()), analysis.Result{}
			small.check(t, e)
			if err := json.Unmarshal(e.Result, &result); err != nil || result.Run.Resumed != resumed {
				t.Errorf("%s took %d units from its checkpoint (%v)", job, result.Run.Resumed, err)
			}
		}
	})
	if data := must(filepath.Glob(settings.Dir + "/*/*/" + dataName)); data != nil {
		t.Errorf("the data of ended jobs is left in %v", data)
	}
	settings.Keep = time.Millisecond
	sitting(t, settings, func(s *Server) {
		eventually(t, "the results have expired", func() bool { return s.queue.store.folders() == nil })
	})
}

// The folder in testdata was written by release 0.2.0, and must never be written anew.
func TestAStoredFolderOpens(t *testing.T) {
	dir := t.TempDir()
	if err := os.CopyFS(dir, os.DirFS("testdata/format1")); err != nil {
		t.Fatal(err)
	}
	sitting(t, Settings{Dir: dir, Keep: 200 * 365 * 24 * time.Hour}, func(s *Server) {
		c := dial(t, s)
		c.say("list", "")
		c.lists("ended:done unfinished:done")
		if s.guard.token != "sample" {
			t.Errorf("the token is %q", s.guard.token)
		}
		for _, job := range []string{"ended", "unfinished"} {
			c.say("attach", job)
			var result analysis.Result
			if err := json.Unmarshal(c.ends("result", "", "").Result, &result); err != nil || len(result.Targets) != 3 {
				t.Errorf("%s has %d targets (%v)", job, len(result.Targets), err)
			}
		}
	})
}
