package bridge

import (
	"bytes"
	"encoding/json"
	"io"
	"regexp"
	"slices"

	"github.com/gorilla/websocket"

	"github.com/headwater-net/headwater/internal/companion/protocol"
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
	if !jobName.MatchString(command.Job) {
		command.Job = ""
	}
	submits := command.Analysis != "" || command.Settings != nil || command.Backend != "" || command.Bytes != 0 || command.Files != nil
	switch {
	case err != nil:
		return command, refuse(protocol.Malformed, "the message is not a command: %.200v", err)
	case !slices.Contains([]string{"submit", "attach", "cancel", "release"}, command.Type):
		return command, refuse(protocol.Malformed, "there is no command %.40q; the commands are submit, attach, cancel and release", command.Type)
	case command.Job == "":
		return command, refuse(protocol.Malformed, "`job` must be 1 to 64 letters, digits, - or _")
	case command.Type == "submit" && command.Bytes <= 0:
		return command, refuse(protocol.Malformed, "submit needs `bytes`, the length of the data")
	case command.Type != "submit" && submits:
		return command, refuse(protocol.Malformed, "%s takes only `job`", command.Type)
	}
	return command, nil
}

func decodeRequest(command protocol.Command) (analysis.Request, error) {
	if command.Settings == nil {
		command.Settings = []byte("{}")
	}
	return analysis.DecodeRequest(command.Analysis, command.Settings)
}

func (c *connection) submit(command protocol.Command) error {
	request, err := decodeRequest(command)
	if err != nil {
		return err
	}
	if err := c.queue.reserve(command.Job, command.Bytes); err != nil {
		return err
	}
	c.send(encode(protocol.Event{Type: "ready", Job: command.Job}))
	data, err := c.receive(command.Bytes)
	if err != nil {
		c.queue.abandon(command.Bytes)
		return err
	}
	j, err := c.queue.accept(&order{command, request, data})
	if err != nil {
		return err
	}
	c.send(encode(protocol.Event{Type: "accepted", Job: j.id}))
	c.follow(j, true)
	return nil
}
