package bridge

import (
	"flag"
	"fmt"
	"math/rand/v2"
	"sync"
	"testing"
	"time"

	"github.com/gorilla/websocket"
	"go.uber.org/goleak"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
)

var crowdTime = flag.Duration("crowd", 2*time.Second, "how long TestCrowd's clients go on")

// TestCrowd has twenty clients send jobs, cancels and rubbish, and cut their lines.
// Each accepted job must end in its own data's result, unless it was cancelled or broken.
func TestCrowd(t *testing.T) {
	s := start(t, Settings{Open: newBench().open, Queue: 16})
	dial(t, s).Close() // the server is now up
	idle := goleak.IgnoreCurrent()
	members := make([]*member, 20)
	for i := range members {
		members[i] = &member{
			address: s.Address(), random: rand.New(rand.NewPCG(1, uint64(i))), tally: map[string]int{},
			example: newExample("infer", smallSettings, network(120, 1, i)),
		}
	}
	var crowd sync.WaitGroup
	end := time.Now().Add(*crowdTime)
	for i, m := range members {
		crowd.Go(func() {
			defer m.hangUp()
			for round := 0; round < 5 || time.Now().Before(end); round++ {
				if err := m.round(fmt.Sprintf("client%d-%d", i, round)); err != nil {
					t.Errorf("client %d, round %d: %v", i, round, err)
					return
				}
			}
		})
	}
	crowd.Wait()
	// While the server still runs, so that stopping it hides no leak.
	eventually(t, "the server is empty", func() bool {
		s.queue.mutex.Lock()
		defer s.queue.mutex.Unlock()
		return len(s.queue.jobs) == 0 && s.queue.held == 0 && s.queue.uploads == 0
	})
	goleak.VerifyNone(t, idle)
	tally := map[string]int{}
	for _, m := range members {
		for what, n := range m.tally {
			tally[what] += n
		}
	}
	lost := tally["accepted"] - tally["result"] - tally["cancelled"] - tally["failed"]
	t.Logf("20 clients for %v: %v; %d jobs lost (target 0)", *crowdTime, tally, lost)
	if lost != 0 || tally["result"] == 0 || tally["rubbish"] == 0 {
		t.Fail()
	}
}

type member struct {
	*protocoltest.Client
	example
	address string
	random  *rand.Rand
	tally   map[string]int
}

func (m *member) hangUp() {
	if m.Client != nil {
		m.Close()
	}
}

func (m *member) redial() (err error) {
	m.hangUp()
	m.Client, err = protocoltest.Dial(m.address, nil)
	return err
}

func (m *member) round(job string) error {
	if m.Client == nil {
		if err := m.redial(); err != nil {
			return err
		}
	}
	if err := m.misbehave(); err != nil {
		return err
	}
	backend := []string{"", "", "", "", "held", "broken", "panics"}[m.random.IntN(7)]
	answer, err := m.Submit(m.command(job, backend), m.encoded)
	if answer.Code == protocol.Busy {
		m.tally["busy"]++
		time.Sleep(20 * time.Millisecond)
		return nil
	} else if err != nil || answer.Type != "accepted" {
		return fmt.Errorf("submit got %+v: %w", answer, err)
	}
	m.tally["accepted"]++
	cancels := backend == "held" || m.random.IntN(5) == 0
	last, err := m.await(job, cancels)
	if err != nil {
		return err
	}
	fails := backend == "broken" || backend == "panics"
	fine := map[string]bool{"cancelled": cancels, "failed": fails, "result": !fails && withoutRun(last.Result) == m.want}
	if !fine[last.Type] {
		return fmt.Errorf("on back end %q, it ended with %s %s%s", backend, last.Type, last.Message, last.Result)
	}
	m.tally[last.Type]++
	// The refusal shows that the release has arrived, before any line is cut.
	for _, kind := range []string{"release", "attach"} {
		if err := m.WriteJSON(protocol.Command{Type: kind, Job: job}); err != nil {
			return err
		}
	}
	_, err = m.Until("refused")
	return err
}

func (m *member) await(job string, cancels bool) (e protocol.Event, err error) {
	if err := m.misbehave(); err != nil {
		return e, err
	}
	kind := map[bool]string{true: "cancel", false: "attach"}[cancels]
	if err := m.WriteJSON(protocol.Command{Type: kind, Job: job}); err != nil {
		return e, err
	}
	for err == nil && e.Job != job {
		e, err = m.End()
	}
	return e, err
}

// misbehave does something wrong or nothing, and leaves a working connection.
func (m *member) misbehave() error {
	noise := make([]byte, 1+m.random.IntN(300))
	for i := range noise {
		noise[i] = byte(m.random.Uint32())
	}
	var err error
	choice := m.random.IntN(8)
	switch choice {
	case 0:
		err = m.WriteMessage(websocket.TextMessage, noise)
	case 1:
		err = m.WriteMessage(websocket.TextMessage, []byte(badCommands[m.random.IntN(len(badCommands))].text))
	case 2:
		_, err = m.Submit(m.command("noise", ""), noise)
	case 3:
		_, err = m.NetConn().Write(noise)
	case 4:
		if err = m.WriteJSON(m.command("half", "")); err == nil {
			err = m.WriteMessage(websocket.BinaryMessage, m.encoded[:len(m.encoded)/2])
		}
	default:
		return nil
	}
	m.tally["rubbish"]++
	switch {
	case err != nil || choice == 2:
	case choice < 2:
		_, err = m.Until("refused")
	default:
		m.tally["cut"]++
		err = m.redial()
	}
	return err
}
