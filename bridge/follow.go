package bridge

import (
	"context"
	"slices"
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
		news, list, load, changed := c.news(), c.list(), c.queue.load(), c.queue.changed
		c.queue.mutex.Unlock()
		// The waits alone are not worth a message.
		told.Wait, told.ShortWait = load.Wait, load.ShortWait
		if due || load != told {
			c.send(encode(protocol.Event{Type: "load", Load: &load}))
			told, due = load, false
		}
		for _, message := range news {
			c.send(message)
		}
		if list != nil {
			c.send(encode(protocol.Event{Type: "jobs", Jobs: list}))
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
			messages, j.delivered = append(messages, j.last), true
			delete(c.following, j)
			continue
		}
		messages, at.story = append(messages, j.story[at.story:]...), len(j.story)
		if status := c.queue.status(j); status != at.status {
			messages, at.status = append(messages, encode(protocol.Event{Type: "status", Job: j.Job, Status: &status})), status
		}
	}
	return slices.DeleteFunc(messages, func(retracted []byte) bool { return retracted == nil })
}

// listing is the state of the list that a client was last sent.
type listing struct {
	revision int
	sent     time.Time
}

// list returns the list of jobs if the client is due one, and otherwise nil. It needs the queue's lock.
func (c *connection) list() []protocol.Entry {
	q, told := c.queue, c.listed
	if told == nil {
		return nil
	}
	progressed := len(q.line) > 0 && time.Since(told.sent) >= time.Second
	if !told.sent.IsZero() && told.revision == q.revision && !progressed {
		return nil
	}
	*told = listing{q.revision, time.Now()}
	entries := []protocol.Entry{}
	for _, j := range q.oldestFirst() {
		e := protocol.Entry{Job: j.Job, Analysis: j.Analysis, Label: j.Label, Files: j.Files, Submitted: unix(j.Submitted)}
		if end := j.End; end != nil {
			e.State, e.Code, e.Message = end.State, end.Code, end.Message
			e.Ended, e.Expires = unix(end.Time), unix(end.Time.Add(q.keep()))
		} else {
			e.State, e.Status = j.status.State, new(q.status(j))
		}
		entries = append(entries, e)
	}
	return entries
}

func unix(t time.Time) float64 { return float64(t.UnixMilli()) / 1000 }
