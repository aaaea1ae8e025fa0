package remote

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// patience is how long a child may take to end once its input has.
const patience = 5 * time.Second

// child is one running process.
type child struct {
	Description
	cmd     *exec.Cmd
	input   io.Closer
	writing sync.Mutex
	in      *bufio.Writer
	out     *bufio.Reader
	words   transcript
	batches atomic.Int64
	waiting sync.Map      // a channel for the answer, by ID
	ended   chan struct{} // closed once exit is set
	exit    *Exit
	failure atomic.Pointer[error] // why it was stopped, for the other batches that it held
}

type answer struct {
	sums []int64
	err  error
}

// Exit is the error of a child that ended on its own.
type Exit struct {
	// Words are the first lines that it printed.
	Words string
	state error
}

func (e *Exit) Error() string {
	return strings.TrimSuffix(fmt.Sprintf("the process that holds the device ended (%v): %s", e.state, e.Words), ": ")
}

// relayed is a child's error: its text, and which of package device's errors it wrapped, if any.
type relayed struct {
	text string
	kind error
}

func (e relayed) Error() string { return e.text }
func (e relayed) Unwrap() error { return e.kind }

func start(ctx context.Context, command []string) (*child, error) {
	c := &child{cmd: exec.Command(command[0], command[1:]...), ended: make(chan struct{})}
	c.cmd.Stderr, c.cmd.WaitDelay = &c.words, patience
	in, errIn := c.cmd.StdinPipe()
	out, errOut := c.cmd.StdoutPipe()
	if err := errors.Join(errIn, errOut); err != nil {
		return nil, err
	}
	if err := c.cmd.Start(); err != nil {
		return nil, err
	}
	c.input, c.in, c.out = in, bufio.NewWriterSize(in, bufferSize), bufio.NewReaderSize(out, bufferSize)
	greeted := make(chan greeting)
	go c.listen(ctx, greeted)
	select {
	case g := <-greeted:
		if g.Protocol != protocol {
			g.Error = command[0] + " is from another release; run ./build.sh again"
		}
		if c.Description = g.Description; g.Error == "" {
			return c, nil
		}
		if c.stop(); g.FailedCheck {
			return nil, relayed{g.Error, device.ErrCheck}
		}
		return nil, errors.New(g.Error)
	case <-c.ended:
		return nil, c.exit
	case <-ctx.Done():
		c.kill()
		return nil, ctx.Err()
	}
}

// listen reads all that the child says, and then reaps it.
func (c *child) listen(ctx context.Context, greeted chan<- greeting) {
	g, err := c.greeting()
	if err == nil {
		select {
		case greeted <- g:
		case <-ctx.Done():
		}
	}
	for err == nil {
		err = c.receive()
	}
	if !errors.Is(err, io.EOF) {
		fmt.Fprintln(&c.words, err)
		_ = c.cmd.Process.Kill()
	}
	state := c.cmd.Wait()
	if state == nil {
		state = errors.New("exit status 0")
	}
	c.exit = &Exit{c.words.String(), state}
	close(c.ended)
}

func (c *child) greeting() (g greeting, err error) {
	for {
		line, err := c.out.ReadString('\n')
		if text, ok := strings.CutPrefix(line, greetingMark); ok {
			return g, json.Unmarshal([]byte(text), &g)
		}
		if fmt.Fprint(&c.words, line); err != nil {
			return g, err
		}
	}
}

func (c *child) receive() error {
	var h reply
	if err := binary.Read(c.out, binary.NativeEndian, &h); err != nil {
		return err
	}
	if h.ID < 1 || h.ID > c.batches.Load() || h.Length < 0 || h.Length > 1<<30 {
		return errors.New("its answer was garbled")
	}
	var a answer
	var err error
	if h.Outcome == done {
		a.sums = make([]int64, h.Length)
		_, err = io.ReadFull(c.out, raw(a.sums))
	} else {
		text := make([]byte, h.Length)
		_, err = io.ReadFull(c.out, text)
		if a.err = errors.New(string(text)); h.Outcome == unfit {
			a.err = relayed{string(text), device.ErrUnfit}
		}
	}
	if waiting, ok := c.waiting.LoadAndDelete(h.ID); ok && err == nil {
		waiting.(chan answer) <- a
	}
	return err
}

// send drops its error: a child that cannot be written to has ended, and says why.
func (c *child) send(h request, arrays [][]byte) {
	c.writing.Lock()
	defer c.writing.Unlock()
	_ = send(c.in, h, arrays...)
}

func (c *child) sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	id, answered := c.batches.Add(1), make(chan answer, 1)
	c.waiting.Store(id, answered)
	defer c.waiting.Delete(id)
	c.send(encode(id, b))
	select {
	case a := <-answered:
		return a.sums, a.err
	case <-c.ended:
		if failure := c.failure.Load(); failure != nil {
			return nil, *failure
		}
		return nil, c.exit
	case <-ctx.Done():
		c.send(request{ID: id}, nil)
		return nil, ctx.Err()
	}
}

func (c *child) alive() bool {
	select {
	case <-c.ended:
		return false
	default:
		return true
	}
}

func (c *child) stop() {
	_ = c.input.Close()
	select {
	case <-c.ended:
	case <-time.After(patience):
		c.kill()
	}
}

// kill does not wait for ever: a process can be stuck inside a driver.
func (c *child) kill() {
	_ = c.cmd.Process.Kill()
	select {
	case <-c.ended:
	case <-time.After(patience):
	}
}

// transcript keeps the start of what a child prints, where the cause of a crash is.
type transcript struct {
	mutex sync.Mutex
	text  []byte
}

func (t *transcript) Write(p []byte) (int, error) {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	t.text = append(t.text, p[:min(len(p), 2048-len(t.text))]...)
	return len(p), nil
}

func (t *transcript) String() string {
	t.mutex.Lock()
	defer t.mutex.Unlock()
	var lines []string
	for line := range strings.Lines(string(t.text)) {
		// Mesa says this of any process without a desktop.
		if line = strings.TrimSpace(line); line != "" && len(lines) < 4 && !strings.Contains(line, "XDG_RUNTIME_DIR") {
			lines = append(lines, line)
		}
	}
	return strings.Join(lines, " ")
}
