package main

import (
	"bufio"
	"context"
	"encoding/json"
	"io"
	"net"
	"net/http"
	"os"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shared/analysis"
)

func TestServe(t *testing.T) {
	check := func(err error) {
		t.Helper()
		if err != nil {
			t.Fatal(err)
		}
	}
	ctx, stop := context.WithCancel(t.Context())
	defer stop()
	out, in := io.Pipe()
	root, status := newRoot(), make(chan int, 1)
	root.SetArgs(strings.Fields("serve --port 0 --backend cpu --max-job-mb 7 --max-queue 3 --keep-hours 0.5 --allow-origin https://course.example"))
	root.SetOut(in)
	root.SetErr(io.Discard)
	go func() {
		status <- execute(ctx, root)
		in.Close()
	}()
	line, err := bufio.NewReader(out).ReadString('\n')
	if !regexp.MustCompile(`^http://127\.0\.0\.1:\d+/\?token=\w+\n$`).MatchString(line) {
		t.Fatalf("the first line is %q (%v)", line, err)
	}
	c, err := protocoltest.Dial(strings.TrimSpace(line), http.Header{"Origin": {"https://course.example"}})
	check(err)
	defer c.Close()
	if l := c.Companion.Limits; l.JobBytes != 7e6 || l.Queue != 3 || l.KeepSeconds != 1800 {
		t.Errorf("the limits are %+v", l)
	}

	data, err := analysis.Read(ctx, new(analysis.Infer), os.DirFS("../../examples"), []string{"network.csv"})
	check(err)
	encoded, err := wire.Encode(data)
	check(err)
	for backend, want := range map[string]string{"": "", "auto": "", "cpu": "", "cuda": "ksg estimator only", "abacus": "is not one of"} {
		_, err = c.Submit(protocol.Command{Job: "on-" + backend, Analysis: "infer", Settings: []byte(`{"estimator": "gaussian"}`), Backend: backend}, encoded)
		check(err)
		last, err := c.End()
		check(err)
		if want == "" {
			var result analysis.Result
			if check(json.Unmarshal(last.Result, &result)); len(result.Links) == 0 {
				t.Errorf("back end %q found no links", backend)
			}
		} else if last.Code != protocol.Input || !strings.Contains(last.Message, want) {
			t.Errorf("back end %q: got %s %q", backend, last.Type, last.Message)
		}
	}
	if stop(); <-status != 0 {
		t.Error("stopping the companion is not a failure")
	}
}

func TestServeRefusals(t *testing.T) {
	taken, err := net.Listen("tcp4", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	defer taken.Close()
	for args, want := range map[string]struct {
		status int
		words  string
	}{
		"--port " + strconv.Itoa(taken.Addr().(*net.TCPAddr).Port): {2, "choose another"},
		"--port 0 --allow-origin *":                                {2, "one site's origin"},
		"--port 0 --backend cuda":                                  {1, "headwater-cuda is not beside"},
	} {
		var said strings.Builder
		root := newRoot()
		root.SetArgs(strings.Fields("serve " + args))
		root.SetErr(&said)
		if status := execute(t.Context(), root); status != want.status || !strings.Contains(said.String(), want.words) {
			t.Errorf("%s: got status %d and %q", args, status, &said)
		}
	}
}
