package bridge

import (
	"context"
	"time"

	"github.com/headwater-net/headwater/internal/companion/protocol"
)

// cursor is how much a client has been told of a job.
type cursor struct {
	story  int
	status protocol.Status
}

// follow has the client told of a job until it ends. If it already follows the
// job, afresh says whether it hears everything again.
func (c *connection) follow(j *job, afresh bool) {
	c.queue.change(func() {
		if afresh || c.following[j] == nil {
			c.following[j] = new(cursor)
		}
	})
}

// tell sends what is new after each change. It also sends the load at a steady
// beat, because a page cannot see pings, and has to notice a dead line.
func (c *connection) tell(ctx context.Context) {
	beat := time.NewTicker(c.patience / 4)
	defer beat.Stop()
	var told protocol.Load
	for due := true; ; {
		c.queue.mutex.Lock()
		news, load, changed := c.news(), c.queue.load(), c.queue.changed
		c.queue.mutex.Unlock()
		if told.Wait = load.Wait; due || load != told {
			c.send(encode(protocol.Event{Type: "load", Load: &load}))
			told, due = load, false
		}
		for _, message := range news {
			c.send(message)
		}
		select {
		case <-ctx.Done():
			return
		case <-beat.C:
			due = true
		case <-changed:
		}
	}
}

// news moves each cursor to the present. It needs the queue's lock.
func (c *connection) news() (messages [][]byte) {
	for j, at := range c.following {
		if j.last != nil {
			messages = append(messages, j.last)
			delete(c.following, j)
			continue
		}
		messages, at.story = append(messages, j.story[at.story:]...), len(j.story)
		if status := c.queue.status(j); status != at.status {
			messages, at.status = append(messages, encode(protocol.Event{Type: "status", Job: j.id, Status: &status})), status
		}
	}
	return messages
}
