// Package protocoltest is a plain client of the companion, for tests and benchmarks.
package protocoltest

import (
	"fmt"
	"io"
	"net/http"
	"net/url"
	"slices"
	"time"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// Client is one connection.
type Client struct {
	*websocket.Conn
	Companion protocol.Companion
}

// Refusal is the answer to a handshake that was not let in.
type Refusal struct {
	Status int
	Text   string
}

func (r *Refusal) Error() string { return fmt.Sprintf("%d %s", r.Status, r.Text) }

// Dial connects to the companion that printed address, and reads its hello.
func Dial(address string, header http.Header) (*Client, error) {
	u, err := url.Parse(address)
	if err != nil {
		return nil, err
	}
	u.Scheme, u.Path = "ws", "/bridge"
	socket, answer, err := (&websocket.Dialer{WriteBufferSize: 64 << 10}).Dial(u.String(), header)
	if err != nil && answer != nil {
		text, _ := io.ReadAll(answer.Body)
		return nil, &Refusal{answer.StatusCode, string(text)}
	} else if err != nil {
		return nil, err
	}
	c := &Client{Conn: socket}
	hello, err := c.Until("hello")
	if err != nil {
		socket.Close()
		return nil, err
	}
	c.Companion = *hello.Companion
	return c, nil
}

// Next returns the next message.
func (c *Client) Next() (e protocol.Event, err error) {
	if err := c.SetReadDeadline(time.Now().Add(2 * time.Minute)); err != nil {
		return e, err
	}
	err = c.ReadJSON(&e)
	return e, err
}

// Until returns the next message that has one of the types.
func (c *Client) Until(types ...string) (protocol.Event, error) {
	for deadline := time.Now().Add(5 * time.Minute); time.Now().Before(deadline); {
		if e, err := c.Next(); err != nil || slices.Contains(types, e.Type) {
			return e, err
		}
	}
	return protocol.Event{}, fmt.Errorf("no message of type %v came", types)
}

// End returns the next message that ends a job or refuses a command.
func (c *Client) End() (protocol.Event, error) {
	return c.Until("result", "failed", "cancelled", "refused")
}

// Submit sends a job with its encoded data, and returns the answer: accepted or refused.
func (c *Client) Submit(command protocol.Command, data []byte) (protocol.Event, error) {
	command.Type, command.Bytes = "submit", int64(len(data))
	if err := c.WriteJSON(command); err != nil {
		return protocol.Event{}, err
	}
	if e, err := c.Until("ready", "refused"); err != nil || e.Type == "refused" {
		return e, err
	}
	for piece := range slices.Chunk(data, 1<<20) {
		if err := c.WriteMessage(websocket.BinaryMessage, piece); err != nil {
			return protocol.Event{}, err
		}
	}
	return c.Until("accepted", "refused")
}
