package worker

import (
	"bufio"
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"time"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/search"
)

// Handle is the companion's side of a job. It is for one goroutine.
type Handle struct {
	in  io.WriteCloser
	out *bufio.Reader
	// wait returns, once the worker has gone, why it would have gone without a word.
	wait func() error
}

// Launcher starts a worker, which stops when ctx ends.
type Launcher func(ctx context.Context) (*Handle, error)

// InProcess launches workers as goroutines. It calls open for one at a time.
func InProcess(open Opener) Launcher {
	var opening sync.Mutex
	inTurn := func(job *analysis.Job, name string, threads int) (search.Backend, error) {
		opening.Lock()
		defer opening.Unlock()
		return open(job, name, threads)
	}
	return func(ctx context.Context) (*Handle, error) {
		theirs, in := io.Pipe()
		out, ours := io.Pipe()
		go func() { ours.CloseWithError(Serve(ctx, theirs, ours, inTurn)) }()
		return &Handle{in, bufio.NewReader(out), func() error { return io.ErrUnexpectedEOF }}, nil
	}
}

// AsProcess launches workers by a command line that calls Serve.
func AsProcess(command []string) Launcher {
	return func(ctx context.Context) (*Handle, error) {
		cmd := exec.CommandContext(ctx, command[0], command[1:]...)
		in, errIn := cmd.StdinPipe()
		out, errOut := cmd.StdoutPipe()
		if err := cmp.Or(errIn, errOut); err != nil {
			return nil, err
		}
		// It gets a moment in which to save its checkpoint.
		said := new(opening)
		cmd.Stderr, cmd.Cancel, cmd.WaitDelay = said, in.Close, 5*time.Second
		if err := cmd.Start(); err != nil {
			return nil, fmt.Errorf("the job's process did not start: %w", err)
		}
		wait := sync.OnceValue(func() error {
			err := cmd.Wait()
			return crash(err, string(*said))
		})
		return &Handle{in, bufio.NewReader(out), wait}, nil
	}
}

// opening keeps the start of what is written to it.
type opening []byte

func (o *opening) Write(b []byte) (int, error) {
	const most = 16 << 10
	*o = append(*o, b[:min(len(b), most-len(*o))]...)
	return len(b), nil
}

// crash explains the end of a process from its status and its standard error.
func crash(status error, said string) error {
	const remedy = "; choose fewer processes, a shorter span or shorter lags. Other jobs go on"
	switch how := fmt.Sprint(status); {
	case strings.Contains(said, "out of memory") || strings.Contains(said, "cannot allocate memory"):
		return &Failure{protocol.TooLarge, "the job ran out of memory" + remedy, said}
	case how == "signal: killed":
		return &Failure{protocol.TooLarge, "the job's process was killed, most likely for want of memory" + remedy, said}
	default:
		first, _, _ := strings.Cut(said, "\n")
		return &Failure{protocol.Internal, fmt.Sprintf("the job's process crashed (%s): %s", how, first), said}
	}
}

// Send gives the worker its job, and returns once it has found the data whole.
// An error of data is returned as it is.
func (h *Handle) Send(order Order, data io.Reader) error {
	// A worker that takes no more has its reason ready for Next.
	if json.NewEncoder(h.in).Encode(order) != nil {
		return h.refusal()
	}
	block := make([]byte, 64<<10)
	for left := order.Bytes; left > 0; {
		n, err := data.Read(block[:min(left, int64(len(block)))])
		left -= int64(n)
		if err != nil && left > 0 {
			return err
		}
		if _, err := h.in.Write(block[:n]); err != nil && left > 0 {
			return h.refusal()
		}
	}
	_, err := h.Next()
	return err
}

func (h *Handle) refusal() error {
	_, err := h.Next()
	return cmp.Or(err, io.ErrClosedPipe)
}

// Proceed lets the worker take its next step: to prepare the job, and then to run it.
func (h *Handle) Proceed() {
	_, _ = h.in.Write([]byte{'\n'}) // if it has gone, Next says why
}

// Next returns the worker's next report, or its failure as the error.
func (h *Handle) Next() (r Report, err error) {
	for {
		line, err := h.out.ReadBytes('\n')
		if err != nil {
			return r, h.wait()
		}
		// A graphics driver may print lines of its own.
		if !bytes.HasPrefix(line, []byte("{")) || json.Unmarshal(line, &r) != nil {
			continue
		}
		if r.Failure != nil {
			return r, r.Failure
		}
		return r, nil
	}
}

// Close stops the worker, and waits until it has gone.
func (h *Handle) Close() {
	h.in.Close()
	_, _ = io.Copy(io.Discard, h.out) // its last words are of no more use
	_ = h.wait()
}
