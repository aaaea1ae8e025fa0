// Package protocol holds the messages between a page and the companion.
// docs/companion.md says what they mean. Within a version, messages and members
// may be added, and none is removed or changed.
package protocol

import "encoding/json"

// Version is that of the protocol.
const Version = 1

// Command is a client's text message.
type Command struct {
	// Type is submit, attach, cancel or release.
	Type string `json:"type"`
	// Job is chosen by the client, so that it can ask after a job whose acceptance it never heard.
	Job string `json:"job"`

	// The rest belong to submit.
	Analysis string          `json:"analysis,omitempty"`
	Settings json.RawMessage `json:"settings,omitempty"`
	Backend  string          `json:"backend,omitempty"`
	// Bytes is the length of the data, in the form of package wire.
	Bytes int64 `json:"bytes,omitempty"`
	// Files are labels for the result. They are never opened.
	Files []string `json:"files,omitempty"`
}

// Event is a message of the companion. Its type says which other members it has.
type Event struct {
	Type string `json:"type"`
	Job  string `json:"job,omitempty"`

	Companion *Companion      `json:"companion,omitempty"`
	Load      *Load           `json:"load,omitempty"`
	Status    *Status         `json:"status,omitempty"`
	Outline   json.RawMessage `json:"outline,omitempty"`
	Part      json.RawMessage `json:"part,omitempty"`
	Result    json.RawMessage `json:"result,omitempty"`

	// Code and Message say why a command was refused or a job failed.
	Code    string `json:"code,omitempty"`
	Message string `json:"message,omitempty"`
}

// The codes of a refusal or a failure.
const (
	Input      = "input"
	Malformed  = "malformed"
	TooLarge   = "too-large"
	Busy       = "busy"
	Duplicate  = "duplicate"
	UnknownJob = "unknown-job"
	Internal   = "internal"
)

// Companion is what does not change while a companion runs.
type Companion struct {
	Protocol int      `json:"protocol"`
	Analyses []string `json:"analyses"`
	Threads  int      `json:"threads"`
	Limits   Limits   `json:"limits"`
}

// Limits bound what clients can make a companion hold.
type Limits struct {
	MessageBytes int64 `json:"message_bytes"`
	JobBytes     int64 `json:"job_bytes"`
	// HeldBytes bounds the data of unfinished jobs and the kept results together.
	HeldBytes int64 `json:"held_bytes"`
	// Queue counts unfinished jobs, from the start of their upload.
	Queue       int     `json:"queue"`
	Connections int     `json:"connections"`
	Results     int     `json:"results"`
	KeepSeconds float64 `json:"keep_seconds"`
}

// Load is how busy a companion is.
type Load struct {
	// Jobs are accepted and unfinished, and Wait is their expected seconds.
	Jobs int     `json:"jobs"`
	Wait float64 `json:"wait"`
	// Backend is where large searches run, once that is known, and Speed how many
	// seconds of analysis.Job.Work it does in a second.
	Backend string  `json:"backend,omitempty"`
	Speed   float64 `json:"speed"`
}

// Status is where an unfinished job stands.
type Status struct {
	// State is preparing, queued or running.
	State string `json:"state"`
	// Ahead counts the jobs before it.
	Ahead int `json:"ahead"`
	// Seconds is the expected time until it ends, with that of the jobs before it.
	Seconds  float64 `json:"seconds"`
	Fraction float64 `json:"fraction"`
	Done     int     `json:"done"`
	Units    int     `json:"units"`
}
