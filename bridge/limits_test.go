package bridge

import (
	"bytes"
	"encoding/json"
	"errors"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
)

var badCommands = []struct{ text, code, words string }{
	{``, protocol.Malformed, "one JSON object"},
	{`{"type":"attach","job":"a"} {}`, protocol.Malformed, "one JSON object"},
	{`[1]`, protocol.Malformed, "not a command"},
	{`null`, protocol.Malformed, "no command"},
	{`{"type":"run","job":"a"}`, protocol.Malformed, "no command"},
	{`{"type":"cancel"}`, protocol.Malformed, "`job` must be"},
	{`{"type":"cancel","job":"a/b"}`, protocol.Malformed, "`job` must be"},
	{`{"type":"attach","job":"a","bytes":1}`, protocol.Malformed, "takes only"},
	{`{"type":"list","job":"a"}`, protocol.Malformed, "no other member"},
	{`{"type":"attach","job":"never"}`, protocol.UnknownJob, "no job"},
	{`{"type":"submit","job":"a","analysis":"infer","path":"data.csv"}`, protocol.Malformed, `unknown field "path"`},
	{`{"type":"submit","job":"a","analysis":"infer","bytes":-8}`, protocol.Malformed, "needs `bytes`"},
	{`{"type":"submit","job":"a","analysis":"convert","bytes":8}`, protocol.Input, "no analysis"},
	{`{"type":"submit","job":"a","analysis":"infer","bytes":8,"settings":{"output":"a.json"}}`, protocol.Input, `no option "output"`},
	{`{"type":"submit","job":"a","analysis":"infer","bytes":8,"settings":{"checkpoint":"a"}}`, protocol.Input, `no option "checkpoint"`},
	{`{"type":"submit","job":"a","analysis":"infer","bytes":8,"settings":{"alpha":2}}`, protocol.Input, "--alpha"},
	{`{"type":"submit","job":"a","analysis":"infer","bytes":9223372036854775807}`, protocol.TooLarge, "--max-job-mb"},
}

func TestRubbishHarmsNoOtherJob(t *testing.T) {
	b := newBench()
	s := start(t, Settings{Open: b.open})
	c := dial(t, s)
	c.submit("good", "held")
	c.send(websocket.BinaryMessage, small.encoded)
	c.ends("refused", protocol.Malformed, "may only follow a submit")
	for _, bad := range badCommands {
		c.send(websocket.TextMessage, []byte(bad.text))
		c.ends("refused", bad.code, bad.words)
	}
	c.write(small.command("good", ""))
	c.ends("refused", protocol.Duplicate, "already")
	long := bytes.Repeat([]byte(" "), int(c.Companion.Limits.MessageBytes)+1)
	c.send(websocket.TextMessage, long)
	c.ends("refused", protocol.TooLarge, "a message may have")

	c.write(small.command("damaged", ""))
	for piece := range slices.Chunk(small.encoded[1:], 100) {
		c.send(websocket.BinaryMessage, piece)
	}
	c.ends("refused", protocol.Input, "damaged") // once, not for each piece
	c.write(small.command("long", ""))
	c.send(websocket.BinaryMessage, append(bytes.Clone(small.encoded), 0))
	c.ends("refused", protocol.Malformed, "longer than")
	c.write(small.command("short", ""))
	c.send(websocket.BinaryMessage, small.encoded[:200])
	c.say("cancel", "short")
	c.ends("refused", protocol.Malformed, "before the end of the data")

	broken := dial(t, s)
	must(broken.NetConn().Write([]byte("this is no websocket frame")))
	if _, err := broken.End(); err == nil {
		t.Error("a connection survived a broken frame")
	}
	close(b.let)
	small.check(t, must(c.End()))
}

func TestDataMayBeCutAnywhere(t *testing.T) {
	c := dial(t, start(t, Settings{}))
	c.write(small.command("a", ""))
	for piece := range slices.Chunk(small.encoded, 7) {
		c.send(websocket.BinaryMessage, nil)
		c.send(websocket.BinaryMessage, piece)
	}
	small.check(t, must(c.End()))
}

func TestLimitsRefuseBeforeTheData(t *testing.T) {
	size := int64(len(small.encoded))
	for _, limit := range []struct {
		settings Settings
		adjust   func(*protocol.Limits)
		words    string
	}{
		{Settings{Queue: 2}, func(*protocol.Limits) {}, "queue is full"},
		{Settings{JobBytes: size}, func(*protocol.Limits) {}, "would pass its limit"},
		{Settings{}, func(l *protocol.Limits) { l.Results = 2 }, "limit of 2 jobs and results"},
	} {
		limit.settings.Open = newBench().open
		s := start(t, limit.settings, func(s *Server) { limit.adjust(&s.about.Limits) })
		c, uploader := dial(t, s), dial(t, s)
		c.submit("a", "held")
		uploader.write(small.command("b", ""))
		must(uploader.Until("ready"))
		c.write(small.command("c", ""))
		c.ends("refused", protocol.Busy, limit.words)
		uploader.Close()
		eventually(t, "the upload's place is free", func() bool {
			return must(c.Submit(small.command("b", ""), small.encoded)).Type == "accepted"
		})
	}
	c := dial(t, start(t, Settings{JobBytes: size - 1}))
	c.write(small.command("a", ""))
	c.ends("refused", protocol.TooLarge, "--max-job-mb")
}

func TestTwoUploadsOfOneJob(t *testing.T) {
	s := start(t, Settings{})
	stale, c := dial(t, s), dial(t, s)
	stale.write(small.command("a", ""))
	must(stale.Until("ready"))
	c.submit("a", "")
	stale.send(websocket.BinaryMessage, small.encoded)
	stale.ends("refused", protocol.Duplicate, "attach")
	small.check(t, must(c.End()))
}

func TestConnectionsAreLimited(t *testing.T) {
	s := start(t, Settings{})
	first := dial(t, s)
	for range first.Companion.Limits.Connections - 1 {
		dial(t, s)
	}
	_, err := protocoltest.Dial(s.Address(), nil)
	if r, ok := errors.AsType[*protocoltest.Refusal](err); !ok || r.Status != 503 || !strings.Contains(r.Text, "64 connections") {
		t.Errorf("got %v", err)
	}
	first.Close()
	eventually(t, "there is room", func() bool {
		c, err := protocoltest.Dial(s.Address(), nil)
		return err == nil && c.Close() == nil
	})
}

func TestResultsExpire(t *testing.T) {
	c := dial(t, start(t, Settings{Keep: time.Millisecond}))
	c.submit("a", "")
	small.check(t, must(c.End()))
	eventually(t, "the result is gone", func() bool {
		c.say("attach", "a")
		return must(c.End()).Code == protocol.UnknownJob
	})
}

func TestSilentClientsAreDropped(t *testing.T) {
	s := start(t, Settings{}, func(s *Server) { s.patience = time.Second })
	dial(t, s) // it reads nothing, and so answers no ping
	stalled := dial(t, s)
	stalled.write(small.command("a", ""))
	if e, err := stalled.Until("accepted"); err == nil {
		t.Errorf("got %+v", e)
	}
	idle := dial(t, s)
	for range 7 {
		must(idle.Until("load"))
	}
	eventually(t, "only the client that answers pings is left", func() bool {
		s.mutex.Lock()
		defer s.mutex.Unlock()
		must(idle.Next())
		return s.connections == 1
	})
}

func FuzzCommand(f *testing.F) {
	for _, bad := range badCommands {
		f.Add([]byte(bad.text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		command, err := parseCommand(text)
		if command.Job != "" && !jobName.MatchString(command.Job) || err == nil && (command.Job == "") != (command.Type == "list") {
			t.Fatalf("the job is %q", command.Job)
		}
		if err == nil {
			_, err = decodeRequest(command)
		}
		if err != nil {
			var e protocol.Event
			if json.Unmarshal(explain("refused", command.Job, err), &e) != nil || e.Code == protocol.Internal {
				t.Fatalf("%v is told as %+v", err, e)
			}
		}
	})
}
