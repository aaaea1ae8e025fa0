package bridge

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// connection is one client. One goroutine obeys its commands, and another tells
// it of the jobs that it follows.
type connection struct {
	*Server
	socket *websocket.Conn
	// writing is held for the length of a message.
	writing sync.Mutex
	// following and listed are guarded by the queue's mutex. listed is nil until
	// the client asks for the list of jobs.
	following map[*job]*cursor
	listed    *listing

	// The rest belongs to the goroutine that reads.
	uploading bool
	// skipping drops binary messages in silence, since they trail a refusal.
	skipping bool
}

func newConnection(s *Server, socket *websocket.Conn) *connection {
	return &connection{Server: s, socket: socket, following: map[*job]*cursor{}}
}

func (c *connection) serve(ctx context.Context) {
	var helpers sync.WaitGroup
	defer helpers.Wait()
	open, cancel := context.WithCancel(ctx)
	defer cancel()
	helpers.Go(func() {
		<-open.Done()
		c.hangUp(ctx.Err() != nil)
	})
	helpers.Go(func() { c.ping(open) })
	c.send(encode(protocol.Event{Type: "hello", Companion: &c.about}))
	helpers.Go(func() { c.tell(open) })
	c.socket.SetPongHandler(func(string) error {
		// An upload holds a place in the queue, so only data keeps it alive.
		if !c.uploading {
			c.expectMore()
		}
		return nil
	})
	for {
		c.expectMore()
		kind, r, err := c.socket.NextReader()
		if err != nil {
			return
		}
		if id, err := c.obey(kind, r); err != nil {
			c.skipping = true
			c.send(explain("refused", id, err))
		}
	}
}

// hangUp closes the socket, which ends any read or write that waits on it.
func (c *connection) hangUp(stopping bool) {
	if stopping {
		farewell := websocket.FormatCloseMessage(websocket.CloseGoingAway, "the companion was stopped")
		_ = c.socket.WriteControl(websocket.CloseMessage, farewell, time.Now().Add(time.Second)) // a courtesy
	}
	c.socket.Close()
}

// ping lets a client show that it is there, even in the middle of a long message.
func (c *connection) ping(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case <-time.After(c.patience / 4):
			_ = c.socket.WriteControl(websocket.PingMessage, nil, time.Now().Add(c.patience)) // without a pong, the read fails
		}
	}
}

func (c *connection) expectMore() {
	_ = c.socket.SetReadDeadline(time.Now().Add(c.patience)) // if it fails, so does the read
}

// send writes a message. A client that does not take it loses its connection.
func (c *connection) send(message []byte) {
	c.writing.Lock()
	defer c.writing.Unlock()
	if c.write(message) != nil {
		c.socket.Close()
	}
}

func (c *connection) write(message []byte) error {
	w, err := c.socket.NextWriter(websocket.TextMessage)
	if err != nil {
		return err
	}
	// Each piece has its own deadline, so that a slow line can carry a large result.
	for piece := range slices.Chunk(message, 64<<10) {
		_ = c.socket.SetWriteDeadline(time.Now().Add(c.patience)) // it only stores the time
		if _, err := w.Write(piece); err != nil {
			return err
		}
	}
	return w.Close()
}
