// Package bridge is the companion: a server on the loopback interface that runs
// analyses for a web page. docs/companion.md describes its protocol and limits.
package bridge

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"log"
	"net"
	"net/http"
	"runtime"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/worker"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// Settings configure a Server. The zero value works.
type Settings struct {
	// Port is on 127.0.0.1. With 0, any free port is taken.
	Port int
	// Origins, such as https://example.org, are admitted beside the server's own.
	Origins []string
	// Page, if not nil, serves every path but /bridge.
	Page http.Handler
	// Threads bounds the cores that a job uses (default all).
	Threads int
	// Open returns the back end for a job, one job at a time. name is the client's
	// choice, or "". Without Open, there is only the CPU.
	Open func(job *analysis.Job, name string, threads int) (search.Backend, error)
	// Survey, if not nil, names the back end that large searches get, with its speed
	// as a multiple of the CPU's. Clients are served meanwhile, but searches wait.
	Survey func(context.Context) (backend string, speedup float64)
	// JobBytes bounds the data of one job (default 1000 MB).
	JobBytes int64
	// Queue bounds the number of unfinished jobs (default 32).
	Queue int
	// Keep is how long a result is kept (default 24 hours).
	Keep time.Duration
	// Log, if not nil, gets a line for each job that starts or ends.
	Log io.Writer
	// Dir, if set, is a folder in which jobs, results and the token outlast a restart.
	Dir string
	// Worker, if set, is the command line of `headwater serve --worker`. Each job then
	// runs in a process of its own, whose crash ends no other, and Open is not used.
	Worker []string
}

// Server is a companion that has its port.
type Server struct {
	listener net.Listener
	guard    guard
	page     http.Handler
	about    protocol.Companion
	queue    *queue
	survey   func(context.Context) (string, float64)
	// patience is how long a peer may be silent, or leave a write unread.
	patience time.Duration

	mutex       sync.Mutex
	connections int
	stopped     bool
	handlers    sync.WaitGroup
}

// Listen takes the port and draws a new pairing token, unless Dir has one. Call Serve next.
func Listen(s Settings) (*Server, error) {
	if s.Threads < 0 || s.JobBytes < 0 || s.Queue < 0 || s.Keep < 0 {
		return nil, errors.New("bridge: a limit is negative")
	}
	origins, err := parseOrigins(s.Origins)
	if err != nil {
		return nil, err
	}
	listener, err := net.Listen("tcp4", fmt.Sprintf("127.0.0.1:%d", s.Port))
	if err != nil {
		return nil, err
	}
	kept, token, err := openStore(s.Dir)
	if err != nil {
		listener.Close()
		return nil, err
	}
	jobBytes := cmp.Or(s.JobBytes, 1000e6)
	server := &Server{
		listener: listener, guard: guard{token: token, origins: origins}, page: s.Page, survey: s.Survey, patience: 45 * time.Second,
		about: protocol.Companion{
			Protocol: protocol.Version, Threads: cmp.Or(s.Threads, runtime.GOMAXPROCS(0)), Features: []string{"list"}, Durable: s.Dir != "",
			Limits: protocol.Limits{
				MessageBytes: 4 << 20, JobBytes: jobBytes, HeldBytes: 2 * jobBytes, Queue: cmp.Or(s.Queue, 32),
				Connections: 64, Results: 10000, KeepSeconds: cmp.Or(s.Keep, 24*time.Hour).Seconds(), ShortSeconds: 10,
			},
		},
	}
	for _, r := range analysis.Requests() {
		server.about.Analyses = append(server.about.Analyses, r.About().Name)
	}
	if s.Open == nil {
		s.Open = openCPU
	}
	if s.Log == nil {
		s.Log = io.Discard
	}
	launch := worker.InProcess(s.Open)
	if s.Worker != nil {
		launch = worker.AsProcess(s.Worker)
	}
	server.queue = newQueue(&server.about, launch, kept, log.New(s.Log, "", log.Ltime))
	return server, nil
}

func openCPU(_ *analysis.Job, name string, threads int) (search.Backend, error) {
	if name != "" && name != "auto" && name != "cpu" {
		return nil, fault.Inputf("this companion has no %q back end; use cpu", name)
	}
	return search.NewCPU(search.CPUSettings{Threads: threads})
}

// Address is the page's address with the pairing token. Whoever has it can run jobs.
func (s *Server) Address() string {
	return fmt.Sprintf("http://%s/?token=%s", s.listener.Addr(), s.guard.token)
}

// Serve answers clients until ctx ends, and then returns nil once every job and
// connection has stopped.
func (s *Server) Serve(ctx context.Context) error {
	ctx, cancel := context.WithCancel(ctx)
	server := &http.Server{
		Handler:           http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { s.route(ctx, w, r) }),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: s.patience, IdleTimeout: s.patience, MaxHeaderBytes: 64 << 10,
	}
	if s.survey == nil {
		s.queue.surveyed("cpu", 1)
	} else {
		s.handlers.Go(func() { s.queue.surveyed(s.survey(ctx)) })
	}
	s.queue.restore()
	s.handlers.Go(func() { s.queue.watchLanes(ctx) })
	context.AfterFunc(ctx, func() { _ = server.Close() })
	err := server.Serve(s.listener)
	cancel()
	s.mutex.Lock()
	s.stopped = true
	s.mutex.Unlock()
	s.handlers.Wait()
	s.queue.close()
	if errors.Is(err, http.ErrServerClosed) {
		return nil
	}
	return err
}

func (s *Server) route(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	h := w.Header()
	h.Set("X-Content-Type-Options", "nosniff")
	h.Set("X-Frame-Options", "SAMEORIGIN")
	h.Set("Referrer-Policy", "no-referrer") // the page's address holds the token
	h.Set("Vary", "Origin")
	if status, why := s.guard.admit(h, r); status != http.StatusOK {
		http.Error(w, why, status)
		return
	}
	switch {
	case r.URL.Path == "/bridge":
		s.bridge(ctx, w, r)
	case s.page == nil:
		http.NotFound(w, r)
	default:
		s.page.ServeHTTP(w, r)
	}
}

func (s *Server) bridge(ctx context.Context, w http.ResponseWriter, r *http.Request) {
	w.Header().Set("Cache-Control", "no-store")
	if status, why := s.guard.pair(r); status != http.StatusOK {
		http.Error(w, why, status)
		return
	}
	if !s.enter() {
		why := fmt.Sprintf("the companion has its limit of %d connections; close a page that uses it", s.about.Limits.Connections)
		http.Error(w, why, http.StatusServiceUnavailable)
		return
	}
	defer s.leave()
	// A browser hides why a handshake failed, so a page asks again with a plain GET.
	if !websocket.IsWebSocketUpgrade(r) {
		w.WriteHeader(http.StatusNoContent)
		return
	}
	upgrader := websocket.Upgrader{
		HandshakeTimeout: s.patience, ReadBufferSize: 64 << 10, WriteBufferSize: 16 << 10,
		CheckOrigin: func(*http.Request) bool { return true }, // the guard has
	}
	if socket, err := upgrader.Upgrade(w, r, nil); err == nil { // else it has answered
		newConnection(s, socket).serve(ctx)
	}
}

func (s *Server) enter() bool {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.stopped || s.connections >= s.about.Limits.Connections {
		return false
	}
	s.connections++
	s.handlers.Add(1)
	return true
}

func (s *Server) leave() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.connections--
	s.handlers.Done()
}
