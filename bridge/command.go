package bridge

import (
	"bytes"
	"encoding/json"
	"io"
	"regexp"
	"slices"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/worker"
	"github.com/headwater-net/headwater/shared/analysis"
)

var jobName = regexp.MustCompile(`^[A-Za-z0-9_-]{1,64}$`)

// obey acts on one message. If it cannot, it returns why, and the job that was meant.
func (c *connection) obey(kind int, r io.Reader) (id string, err error) {
	if kind == websocket.BinaryMessage {
		if c.skipping {
			return "", nil
		}
		return "", refuse(protocol.Malformed, "data may only follow a submit, and be as long as that said")
	}
	c.skipping = false
	command, err := c.command(r)
	if err != nil {
		return command.Job, err
	}
	if command.Type == "submit" {
		return command.Job, c.submit(command)
	}
	if command.Type == "list" {
		c.queue.change(func() { c.listed = new(listing) })
		return "", nil
	}
	j, err := c.queue.find(command.Job)
	if err != nil {
		return command.Job, err
	}
	switch command.Type {
	case "attach":
		c.follow(j, true)
	case "cancel":
		j.cancel()
		c.follow(j, false)
	case "release":
		c.queue.release(j)
	}
	return "", nil
}

// command reads a text message. With an error, it still has its job if that is a valid name.
func (c *connection) command(r io.Reader) (protocol.Command, error) {
	text, err := io.ReadAll(c.limit(r))
	if err != nil {
		return protocol.Command{}, err
	}
	return parseCommand(text)
}

func parseCommand(text []byte) (command protocol.Command, err error) {
	if !json.Valid(text) {
		return command, refuse(protocol.Malformed, "a text message must be one JSON object")
	}
	decoder := json.NewDecoder(bytes.NewReader(text))
	decoder.DisallowUnknownFields()
	err = decoder.Decode(&command)
	named := command.Job != ""
	if !jobName.MatchString(command.Job) {
		command.Job = ""
	}
	submits := command.Analysis != "" || command.Settings != nil || command.Backend != "" || command.Bytes != 0 || command.Files != nil || command.Label != ""
	switch {
	case err != nil:
		return command, refuse(protocol.Malformed, "the message is not a command: %.200v", err)
	case !slices.Contains([]string{"submit", "attach", "cancel", "release", "list"}, command.Type):
		return command, refuse(protocol.Malformed, "there is no command %.40q; the commands are submit, attach, cancel, release and list", command.Type)
	case command.Type == "list" && (named || submits):
		return command, refuse(protocol.Malformed, "list takes no other member")
	case command.Type == "list":
	case command.Job == "":
		return command, refuse(protocol.Malformed, "`job` must be 1 to 64 letters, digits, - or _")
	case command.Type == "submit" && command.Bytes <= 0:
		return command, refuse(protocol.Malformed, "submit needs `bytes`, the length of the data")
	case len(command.Label) > protocol.LongestLabel:
		return command, refuse(protocol.Malformed, "`label` may have %d bytes", protocol.LongestLabel)
	case command.Type != "submit" && submits:
		return command, refuse(protocol.Malformed, "%s takes only `job`", command.Type)
	}
	return command, nil
}

func decodeRequest(command protocol.Command) (analysis.Request, error) {
	return worker.Order{Command: command}.Request()
}

func (c *connection) submit(command protocol.Command) error {
	if _, err := decodeRequest(command); err != nil {
		return err
	}
	if err := c.queue.reserve(command.Job, command.Bytes); err != nil {
		return err
	}
	c.send(encode(protocol.Event{Type: "ready", Job: command.Job}))
	j := c.queue.newJob(command)
	if err := c.receive(j); err != nil {
		c.queue.abandon(j)
		return err
	}
	if err := c.queue.accept(j); err != nil {
		c.queue.abandon(j)
		return err
	}
	c.send(encode(protocol.Event{Type: "accepted", Job: j.Job}))
	c.follow(j, true)
	return nil
}
