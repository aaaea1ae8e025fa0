package bridge

import (
	"context"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/series"
)

func spikeTrains() *series.Data {
	r := rand.New(rand.NewPCG(1, 2))
	trains := make([][]float64, 2)
	for i := range trains {
		for now := 0.0; now < 150; now += r.ExpFloat64() {
			trains[i] = append(trains[i], now)
		}
	}
	data := series.New(nil, trains[0][1:], trains[1][1:])
	data.Events = true
	return data
}

func TestEveryAnalysisGivesItsOwnResult(t *testing.T) {
	// An analysis that is not listed runs with its defaults.
	settings := map[string]string{
		"infer":    `{"max-lag": "2", "local": true, "sheet": "/only/recorded"}`,
		"estimate": `{"source": ["x1:2"], "target": "x2", "surrogates": 20}`,
		"ensemble": `{"windows": "5:20", "delays": "1:2"}`,
	}
	c := dial(t, start(t, Settings{}))
	if len(c.Companion.Analyses) != len(analysis.Requests()) || c.Companion.Protocol != 1 {
		t.Errorf("hello has %+v", c.Companion)
	}
	for _, r := range analysis.Requests() {
		about, data := r.About(), network(400, 1, 1)
		if about.Events {
			data = spikeTrains()
		} else if about.Name == "ensemble" {
			data = network(20, 30, 1)
		}
		if settings[about.Name] == "" {
			settings[about.Name] = "{}"
		}
		x := newExample(about.Name, settings[about.Name], data)
		expect(t, must(c.Submit(x.command(about.Name, ""), x.encoded)), "accepted", "", "")
		x.check(t, must(c.End()))
	}
}

func TestFilesAreOnlyLabels(t *testing.T) {
	c := dial(t, start(t, Settings{Threads: 1}))
	command := small.command("a", "")
	command.Files, command.Settings = []string{t.TempDir() + "/absent.csv"}, []byte(`{"max_lag": 1, "threads": 64}`)
	must(c.Submit(command, small.encoded))
	var result analysis.Result
	if err := json.Unmarshal(c.ends("result", "", "").Result, &result); err != nil {
		t.Fatal(err)
	}
	if run := result.Run; !slices.Equal(run.Files, command.Files) || run.Threads != 1 || run.Backend != "cpu" {
		t.Errorf("the run is %+v", run)
	}
}

func TestAJobOutlivesItsConnection(t *testing.T) {
	b := newBench()
	s := start(t, Settings{Open: b.open, Threads: 1})
	first := dial(t, s)
	first.submit("a", "held")
	finishOneUnit(s, b, "a")
	live := must(first.Until("part"))
	first.Close()

	second := dial(t, s)
	second.say("attach", "a")
	if e := must(second.Until("outline", "part")); e.Type != "outline" {
		t.Errorf("a %s came before the outline", e.Type)
	}
	if again := must(second.Until("part")); string(again.Part) != string(live.Part) {
		t.Errorf("the part was %s, and is now %s", live.Part, again.Part)
	}
	second.reaches("a", func(s protocol.Status) bool { return running(s) && s.Done >= 1 && s.Units == 3 && s.Fraction > 0.3 })
	second.Close()

	close(b.let)
	for range 2 {
		late := dial(t, s)
		late.say("attach", "a")
		small.check(t, must(late.End()))
	}
}

func TestJobsQueueInOrderAndCanBeCancelled(t *testing.T) {
	s := start(t, Settings{Open: newBench().open})
	c, other := dial(t, s), dial(t, s)
	c.submit("a", "held")
	c.submit("b", "held")
	c.submit("c", "held")
	c.submit("d", "")
	c.reaches("d", func(s protocol.Status) bool { return s.State == "queued" && s.Ahead == 3 && s.Seconds > 0 })
	eventually(t, "another client sees the load", func() bool { return must(other.Until("load")).Load.Jobs == 4 })
	other.say("cancel", "b")
	other.ends("cancelled", "", "")
	c.reaches("d", func(s protocol.Status) bool { return s.Ahead == 2 })
	other.say("cancel", "a")
	c.reaches("c", running)
	c.say("release", "c")
	small.check(t, must(c.Until("result")))
	c.say("attach", "c")
	if e := must(c.Until("refused")); e.Code != protocol.UnknownJob || e.Job != "c" {
		t.Errorf("got %+v", e)
	}
}

func TestAFailureEndsOnlyItsJob(t *testing.T) {
	c := dial(t, start(t, Settings{Open: newBench().open}))
	for backend, words := range map[string]string{"broken": "the device was lost", "panics": "out of bounds", "explodes": "no device"} {
		c.submit(backend, backend)
		c.ends("failed", protocol.Internal, words)
	}
	c.submit("good", "")
	small.check(t, must(c.End()))
}

func TestBadInputDoesNotWaitItsTurn(t *testing.T) {
	c := dial(t, start(t, Settings{Open: newBench().open}))
	c.submit("long", "held")
	command := small.command("bad", "")
	command.Settings = []byte(`{"targets": "y"}`)
	must(c.Submit(command, small.encoded))
	c.ends("failed", protocol.Input, `no process named "y"`)
}

func TestSearchesWaitForTheSurvey(t *testing.T) {
	let := make(chan struct{})
	c := dial(t, start(t, Settings{Threads: 2, Survey: func(context.Context) (string, float64) {
		<-let
		return "cuda", 50
	}}))
	c.submit("a", "")
	c.reaches("a", func(s protocol.Status) bool { return s.State == "queued" })
	close(let)
	var load protocol.Load
	for load.Backend == "" {
		load = *must(c.Until("load")).Load
	}
	if load.Backend != "cuda" || load.Speed > 100 || load.Jobs > 0 && load.Speed != 100 {
		t.Errorf("the load is %+v", load)
	}
	small.check(t, must(c.End()))
}

func TestStoppingSaysSo(t *testing.T) {
	s := must(Listen(Settings{Open: newBench().open}))
	ctx, stop := context.WithCancel(t.Context())
	ended := make(chan error)
	go func() { ended <- s.Serve(ctx) }()
	c := dial(t, s)
	c.submit("a", "held")
	c.reaches("a", running)
	stop()
	if _, err := c.End(); !websocket.IsCloseError(err, websocket.CloseGoingAway) {
		t.Errorf("got %v", err)
	}
	if err := <-ended; err != nil {
		t.Error(err)
	}
}
