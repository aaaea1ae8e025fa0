package bridge

import (
	"errors"
	"io"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// limited reads one message. Unlike the websocket's own limit, it can say why
// it refuses one, and the connection survives.
type limited struct {
	c    *connection
	r    io.Reader
	read int64
}

func (c *connection) limit(r io.Reader) io.Reader { return &limited{c: c, r: r} }

func (l *limited) Read(b []byte) (int, error) {
	l.c.expectMore()
	n, err := l.r.Read(b)
	most := l.c.about.Limits.MessageBytes
	if l.read += int64(n); l.read > most {
		return 0, refuse(protocol.TooLarge, "a message may have %d bytes; send data in several", most)
	}
	return n, err
}

// upload joins the binary messages that follow a submit.
type upload struct {
	c       *connection
	message io.Reader
}

func (u *upload) Read(b []byte) (int, error) {
	if u.message == nil {
		kind, r, err := u.c.socket.NextReader()
		if err != nil {
			return 0, err
		}
		if kind != websocket.BinaryMessage {
			return 0, refuse(protocol.Malformed, "a text message came before the end of the data, so both it and the job were dropped")
		}
		u.message = u.c.limit(r)
	}
	n, err := u.message.Read(b)
	if errors.Is(err, io.EOF) {
		u.message, err = nil, nil
	}
	return n, err
}

// receive passes the data on as it arrives, so that only the job's worker holds it.
func (c *connection) receive(j *job) error {
	c.uploading = true
	defer func() { c.uploading = false }()
	u := &upload{c: c}
	return j.folder.take(j.record, u, func(data io.Reader) error {
		if err := c.queue.startWorker(j, data); err != nil {
			return err
		}
		if u.message == nil {
			return nil
		}
		if n, _ := io.ReadFull(u.message, make([]byte, 1)); n > 0 {
			return refuse(protocol.Malformed, "the data is longer than the %d bytes that submit announced", j.Bytes)
		}
		return nil
	})
}
