package remote

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"sync"
	"syscall"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/shared/search"
)

// Device is what a child serves.
type Device interface {
	auto.Device
	// Device describes the hardware.
	Device() string
}

// Serve is the child's whole life: it opens a device, and computes batches until
// its input ends. It tells the parent if the device does not open.
func Serve[D Device](open func(context.Context) (D, error)) error {
	// Ctrl-C reaches the whole process group. The parent decides what it means.
	signal.Ignore(os.Interrupt, syscall.SIGTERM)
	ctx, cancel := context.WithCancel(context.Background())
	defer cancel()
	d, err := open(ctx)
	if err != nil {
		return greet(greeting{Protocol: protocol, Error: err.Error(), FailedCheck: errors.Is(err, device.ErrCheck)})
	}
	defer d.Close()
	adapter, ok := any(d).(interface{ Software() bool })
	if err := greet(greeting{Protocol: protocol, Description: Description{d.Device(), ok && adapter.Software()}}); err != nil {
		return err
	}
	s := &server{backend: d, out: bufio.NewWriterSize(os.Stdout, bufferSize)}
	err = s.listen(ctx, bufio.NewReaderSize(os.Stdin, bufferSize))
	if cancel(); errors.Is(err, io.EOF) {
		return nil
	}
	return err
}

func greet(g greeting) error {
	text, err := json.Marshal(g)
	if err == nil {
		_, err = fmt.Printf("\n%s%s\n", greetingMark, text)
	}
	return err
}

type server struct {
	backend search.Backend
	cancels sync.Map // by ID
	writing sync.Mutex
	out     *bufio.Writer
}

func (s *server) listen(ctx context.Context, in io.Reader) error {
	for {
		var h request
		if err := binary.Read(in, binary.NativeEndian, &h); err != nil {
			return err
		}
		if h.Points == 0 {
			if cancel, ok := s.cancels.Load(h.ID); ok {
				cancel.(context.CancelFunc)()
			}
			continue
		}
		b, err := decode(in, h)
		if err != nil {
			return err
		}
		ctx, cancel := context.WithCancel(ctx)
		s.cancels.Store(h.ID, cancel)
		go func() {
			defer s.cancels.Delete(h.ID)
			defer cancel()
			s.answer(ctx, h.ID, b)
		}()
	}
}

func (s *server) answer(ctx context.Context, id int64, b *search.Batch) {
	sums, err := s.backend.Sums(ctx, b)
	if ctx.Err() != nil {
		return // nobody waits
	}
	h, body := reply{id, done, int64(len(sums))}, raw(sums)
	if err != nil {
		h, body = reply{id, failed, int64(len(err.Error()))}, []byte(err.Error())
		if errors.Is(err, device.ErrUnfit) {
			h.Outcome = unfit
		}
	}
	s.writing.Lock()
	defer s.writing.Unlock()
	_ = send(s.out, h, body) // if the parent is gone, listen ends too
}
