// Package protocol holds the messages between a page and the companion.
// docs/companion.md says what they mean. Within a version, messages and members
// may be added, and none is removed or changed.
package protocol

import "encoding/json"

// Version is that of the protocol.
const Version = 1

// Command is a client's text message.
type Command struct {
	// Type is submit, attach, cancel, release or list.
	Type string `json:"type"`
	// Job is chosen by the client, so that it can ask after a job whose acceptance it never heard.
	Job string `json:"job,omitempty"`

	// The rest belong to submit.
	Analysis string          `json:"analysis,omitempty"`
	Settings json.RawMessage `json:"settings,omitempty"`
	Backend  string          `json:"backend,omitempty"`
	// Bytes is the length of the data, in the form of package wire.
	Bytes int64 `json:"bytes,omitempty"`
	// Files are labels for the result. They are never opened.
	Files []string `json:"files,omitempty"`
	// Label is the client's own note, which the list of jobs gives back.
	Label string `json:"label,omitempty"`
}

// LongestLabel is in bytes.
const LongestLabel = 1024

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
	Jobs      []Entry         `json:"jobs,omitzero"`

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
	// Features names what was added to the protocol's first form.
	Features []string `json:"features"`
	// Durable says that jobs, results and the token outlast a restart.
	Durable bool `json:"durable"`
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
	// ShortSeconds is the expected time up to which a job waits for no longer one.
	ShortSeconds float64 `json:"short_seconds"`
}

// Load is how busy a companion is.
type Load struct {
	// Jobs are accepted and unfinished, and Wait is their expected seconds.
	// ShortWait is that of the short ones.
	Jobs      int     `json:"jobs"`
	Wait      float64 `json:"wait"`
	ShortWait float64 `json:"short_wait"`
	// Backend is where large searches run, once that is known, and Speed how many
	// seconds of analysis.Job.Work it does in a second.
	Backend string  `json:"backend,omitempty"`
	Speed   float64 `json:"speed"`
}

// Status is where an unfinished job stands.
type Status struct {
	// State is preparing, queued or running.
	State string `json:"state"`
	// Ahead counts the jobs that it waits for.
	Ahead int `json:"ahead"`
	// Seconds is the expected time until it ends, with that of the jobs before it.
	Seconds  float64 `json:"seconds"`
	Fraction float64 `json:"fraction"`
	Done     int     `json:"done"`
	Units    int     `json:"units"`
}

// Entry is a job in the list. Times are Unix seconds.
type Entry struct {
	Job      string   `json:"job"`
	Analysis string   `json:"analysis"`
	Label    string   `json:"label,omitempty"`
	Files    []string `json:"files,omitempty"`
	// State is that of Status, or else done, failed or cancelled.
	State     string  `json:"state"`
	Submitted float64 `json:"submitted"`
	// Status is set until the job has ended, and the rest from then on.
	Status  *Status `json:"status,omitempty"`
	Ended   float64 `json:"ended,omitempty"`
	Expires float64 `json:"expires,omitempty"`
	Code    string  `json:"code,omitempty"`
	Message string  `json:"message,omitempty"`
}

// The states of a job.
const (
	Preparing = "preparing"
	Queued    = "queued"
	Running   = "running"
	Done      = "done"
	Failed    = "failed"
	Cancelled = "cancelled"
)
