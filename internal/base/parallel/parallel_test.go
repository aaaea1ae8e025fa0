package parallel

import (
	"context"
	"runtime"
	"slices"
	"sync"
	"testing"
)

func TestTasksRunInTurnWhenAlone(t *testing.T) {
	var mutex sync.Mutex
	var events []int
	note := func(i int) {
		mutex.Lock()
		events = append(events, i)
		mutex.Unlock()
	}
	err := For(Alone(t.Context()), 4, 3, func(_ context.Context, i int) error {
		note(i)
		for range 1000 {
			runtime.Gosched()
		}
		note(i)
		return nil
	})
	if err != nil || !slices.Equal(events, []int{0, 0, 1, 1, 2, 2}) {
		t.Errorf("the tasks began and ended in the order %v: %v", events, err)
	}
}
