package bridge

import (
	"context"
	"encoding/json"
	"errors"
	"os"
	"strings"
	"testing"
	"time"

	"go.uber.org/goleak"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

func TestMain(m *testing.M) {
	if len(os.Args) == 2 && os.Args[1] == asWorker {
		work()
		return
	}
	goleak.VerifyTestMain(m)
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// start runs a companion until the test ends. adjust may change what Settings cannot.
func start(t *testing.T, settings Settings, adjust ...func(*Server)) *Server {
	s := must(Listen(settings))
	for _, f := range adjust {
		f(s)
	}
	ended := make(chan error)
	go func() { ended <- s.Serve(t.Context()) }()
	t.Cleanup(func() {
		if err := <-ended; err != nil {
			t.Error(err)
		}
		if q := s.queue; q.held != 0 || q.uploads != 0 || len(q.jobs) != 0 || len(q.line) != 0 {
			t.Errorf("%d bytes, %d uploads, %d jobs and a line of %d are left", q.held, q.uploads, len(q.jobs), len(q.line))
		}
	})
	return s
}

type client struct {
	*protocoltest.Client
	t *testing.T
}

func dial(t *testing.T, s *Server) client {
	c := must(protocoltest.Dial(s.Address(), nil))
	t.Cleanup(func() { c.Close() })
	return client{c, t}
}

func (c client) say(kind, job string) {
	c.t.Helper()
	c.write(protocol.Command{Type: kind, Job: job})
}

func (c client) write(command protocol.Command) {
	c.t.Helper()
	if err := c.WriteJSON(command); err != nil {
		c.t.Fatal(err)
	}
}

func (c client) send(kind int, message []byte) {
	c.t.Helper()
	if err := c.WriteMessage(kind, message); err != nil {
		c.t.Fatal(err)
	}
}

// submit has the small job accepted on a back end of the bench.
func (c client) submit(job, backend string) {
	c.t.Helper()
	expect(c.t, must(c.Submit(small.command(job, backend), small.encoded)), "accepted", "", "")
}

func (c client) ends(kind, code, words string) protocol.Event {
	c.t.Helper()
	e := must(c.End())
	expect(c.t, e, kind, code, words)
	return e
}

// reaches waits for a job's status to pass a check.
func (c client) reaches(job string, check func(protocol.Status) bool) {
	for {
		if e := must(c.Until("status")); e.Job == job && check(*e.Status) {
			return
		}
	}
}

// finishOneUnit lets one search of a held job through at a time, until a target has finished.
func finishOneUnit(s *Server, b bench, job string) {
	for finished := false; !finished; {
		select {
		case b.let <- struct{}{}:
		case <-time.After(time.Millisecond):
		}
		s.queue.mutex.Lock()
		finished = s.queue.jobs[job].status.Done > 0
		s.queue.mutex.Unlock()
	}
}

func running(s protocol.Status) bool { return s.State == "running" }

func expect(t *testing.T, e protocol.Event, kind, code, words string) {
	t.Helper()
	if e.Type != kind || e.Code != code || !strings.Contains(e.Message, words) {
		t.Fatalf("got %s %q %q; want %s %q with %q", e.Type, e.Code, e.Message, kind, code, words)
	}
}

func eventually(t *testing.T, what string, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(time.Minute); !holds(); time.Sleep(5 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain until %s", what)
		}
	}
}

// example is a job with the result that it has without a bridge.
type example struct {
	analysis, settings string
	encoded            []byte
	want               string
}

func newExample(name, settings string, data *series.Data) example {
	result := must(analysis.Run(context.Background(), must(analysis.DecodeRequest(name, []byte(settings))), data, nil, nil))
	return example{name, settings, must(wire.Encode(data)), withoutRun(must(json.Marshal(result)))}
}

func (x example) command(job, backend string) protocol.Command {
	return protocol.Command{Type: "submit", Job: job, Analysis: x.analysis, Settings: []byte(x.settings), Backend: backend, Bytes: int64(len(x.encoded))}
}

func (x example) check(t *testing.T, e protocol.Event) {
	t.Helper()
	if expect(t, e, "result", "", ""); withoutRun(e.Result) != x.want {
		t.Errorf("got %s\nwant %s", e.Result, x.want)
	}
}

// withoutRun is a result without its `run`.
func withoutRun(result []byte) string {
	var members map[string]json.RawMessage
	if err := json.Unmarshal(result, &members); err != nil {
		return err.Error()
	}
	delete(members, "run")
	return string(must(json.Marshal(members)))
}

func network(samples, trials, seed int) *series.Data {
	system := new(simulate.VAR)
	system.Processes, system.Samples, system.Trials, system.Seed = 3, samples, trials, &seed
	system.Links, system.Coupling, system.Self = []string{"x1-x2:2"}, new(0.8), new(0.1)
	data, _, err := simulate.Run(context.Background(), system)
	return must(data, err)
}

const smallSettings = `{"estimator": "ksg", "max_lag": 2, "surrogates": 40, "no_fdr": true}`

var small = newExample("infer", smallSettings, network(100, 1, 1))

// bench offers back ends that misbehave: "held" searches only when let, "broken"
// fails, "panics" panics in a search, and "explodes" panics as it is opened.
type bench struct{ let chan struct{} }

func newBench() bench { return bench{make(chan struct{})} }

func (b bench) open(job *analysis.Job, name string, threads int) (search.Backend, error) {
	if name == "explodes" {
		panic("no device")
	}
	cpu, err := openCPU(job, "", threads)
	return benchBackend{cpu, b, name}, err
}

type benchBackend struct {
	search.Backend
	bench
	name string
}

func (b benchBackend) Sums(ctx context.Context, batch *search.Batch) ([]int64, error) {
	switch b.name {
	case "broken":
		return nil, errors.New("the device was lost")
	case "panics":
		panic("out of bounds")
	case "held":
		select {
		case <-b.let:
		case <-ctx.Done():
			return nil, ctx.Err()
		}
	}
	return b.Backend.Sums(ctx, batch)
}
