package remote

import (
	"context"
	"errors"
	"fmt"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/headwater-net/headwater/internal/gpu/auto"
	"github.com/headwater-net/headwater/internal/gpu/device"
	"github.com/headwater-net/headwater/internal/gpu/device/devicetest"
	"github.com/headwater-net/headwater/internal/gpu/device/sample"
	"github.com/headwater-net/headwater/shared/search"
	"github.com/headwater-net/headwater/shared/search/searchtest"
)

// The test program is its own child. A batch's K tells it how to misbehave.
const (
	abortK = 20 + iota
	failK
	unfitK
	hangK
	babbleK
)

type moody struct{ *search.CPU }

func (moody) Close()         {}
func (moody) Device() string { return fmt.Sprint("process ", os.Getpid()) }

func (m moody) Sums(ctx context.Context, b *search.Batch) ([]int64, error) {
	switch b.K {
	case abortK:
		fmt.Fprintln(os.Stderr, "Parent device is lost")
		os.Exit(134)
	case failK:
		return nil, errors.New("launch failed")
	case unfitK:
		return nil, fmt.Errorf("%w: too big", device.ErrUnfit)
	case hangK:
		<-ctx.Done()
		fmt.Fprintln(os.Stderr, "cancelled")
	case babbleK:
		fmt.Println("a driver's message on standard output")
	}
	return m.CPU.Sums(ctx, b)
}

func TestMain(m *testing.M) {
	if len(os.Args) != 3 || os.Args[1] != "child" {
		os.Exit(m.Run())
	}
	fmt.Print("a driver's greeting")
	err := Serve(func(context.Context) (moody, error) {
		switch os.Args[2] {
		case "faulty":
			return moody{}, fmt.Errorf("the GPU %w", device.ErrCheck)
		case "dead":
			os.Exit(127)
		}
		cpu, err := search.NewCPU(search.CPUSettings{})
		return moody{cpu}, err
	})
	if err != nil {
		os.Exit(1)
	}
}

func newChild(t *testing.T, mood string) *Backend {
	b := New("gpu", os.Args[0], "child", mood)
	t.Cleanup(b.Close)
	return b
}

func shape(k int) sample.Shape {
	return sample.Shape{Points: 50, X: 1, Y: 1, Z: 1, Sources: 2, Maps: 2, K: k}
}

func running(t *testing.T, b *Backend) *child {
	c, err := b.acquire(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	b.release()
	return c
}

func TestConformance(t *testing.T) {
	if err := searchtest.Check(t.Context(), newChild(t, "sound")); err != nil {
		t.Error(err)
	}
}

func TestFailureToStartIsExplained(t *testing.T) {
	if _, err := newChild(t, "faulty").Start(t.Context()); !errors.Is(err, device.ErrCheck) || err.Error() != "the GPU failed its check" {
		t.Error(err)
	}
	_, err := newChild(t, "dead").Start(t.Context())
	if exit, ok := errors.AsType[*Exit](err); !ok || exit.Words != "a driver's greeting" {
		t.Error(err)
	}
}

func TestFailureEndsOneBatchOnly(t *testing.T) {
	b := newChild(t, "sound")
	for k, says := range map[int]string{abortK: "device is lost", failK: "launch failed", unfitK: "too big", babbleK: "garbled"} {
		before := running(t, b)
		_, err := b.Sums(t.Context(), shape(k).Batch())
		if err == nil || !strings.Contains(err.Error(), says) || errors.Is(err, device.ErrUnfit) != (k == unfitK) {
			t.Errorf("%s: %v", says, err)
		}
		if devicetest.Agree(t, b, shape(4)); (running(t, b) == before) != (k == unfitK) {
			t.Errorf("%s: only a sound child should be kept", says)
		}
	}
}

func TestBystandersLearnTheCause(t *testing.T) {
	b := newChild(t, "sound")
	c, bystander := running(t, b), make(chan error)
	go func() {
		_, err := c.sums(t.Context(), shape(hangK).Batch())
		bystander <- err
	}()
	_, cause := b.Sums(t.Context(), shape(failK).Batch())
	if err := <-bystander; cause == nil || !errors.Is(err, cause) {
		t.Errorf("%v, after %v", err, cause)
	}
}

func TestAutoOutlivesAnAbort(t *testing.T) {
	cpu, _ := search.NewCPU(search.CPUSettings{})
	var said error
	b := auto.New(auto.Settings{
		CPU: cpu, Eager: true, Say: func(err error) { said = err },
		Open: func(context.Context) (auto.Device, error) { return newChild(t, "sound"), nil },
	})
	if devicetest.Agree(t, b, shape(abortK)); !errors.As(said, new(*Exit)) {
		t.Errorf("auto said %v", said)
	}
}

func TestCancellingReachesTheChild(t *testing.T) {
	b := newChild(t, "sound")
	c := running(t, b)
	ctx, cancel := context.WithTimeout(t.Context(), 200*time.Millisecond)
	defer cancel()
	if _, err := b.Sums(ctx, shape(hangK).Batch()); !errors.Is(err, context.DeadlineExceeded) {
		t.Error(err)
	}
	for start := time.Now(); !strings.Contains(c.words.String(), "cancelled"); time.Sleep(time.Millisecond) {
		if time.Since(start) > time.Minute {
			t.Fatal("the child is still at work")
		}
	}
	if running(t, b) != c {
		t.Error("cancelling ended the child")
	}
}

func TestIdleChildEnds(t *testing.T) {
	b := newChild(t, "sound")
	b.linger = time.Millisecond
	select {
	case <-running(t, b).ended:
	case <-time.After(time.Minute):
		t.Fatal("the child is still there")
	}
	devicetest.Agree(t, b, shape(4))
}
