// Package sealed stores JSON objects with a version and a checksum, so that
// work read back days later is either whole or known to be damaged.
package sealed

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"errors"
	"fmt"
)

// Format is the version of checkpoints and shards.
const Format = 1

// Seal is embedded in a struct that is to be stored.
type Seal struct {
	Format int    `json:"format"`
	SHA256 string `json:"sha256"`
}

func (s *Seal) seal() *Seal { return s }

// Document is a pointer to a struct that embeds Seal.
type Document interface{ seal() *Seal }

var (
	// ErrDamaged means that the text is not what was stored.
	ErrDamaged = errors.New("it is damaged")
	// ErrUnsealed means that the text is a JSON object without a checksum.
	ErrUnsealed = fmt.Errorf("%w: it has no checksum", ErrDamaged)
)

// Marshal seals d and returns it as a line of JSON.
func Marshal(d Document) ([]byte, error) {
	*d.seal() = Seal{Format: Format}
	text, err := json.Marshal(d)
	if err != nil {
		return nil, err
	}
	var members map[string]any
	if err := json.Unmarshal(text, &members); err != nil {
		return nil, err
	}
	d.seal().SHA256 = checksum(members)
	text, err = json.Marshal(d)
	return append(text, '\n'), err
}

// Unmarshal checks text and reads it into d.
func Unmarshal(text []byte, d Document) error {
	var members map[string]any
	if err := json.Unmarshal(text, &members); err != nil {
		return fmt.Errorf("%w: %w", ErrDamaged, err)
	}
	switch stated, ok := members["sha256"].(string); {
	case !ok:
		return ErrUnsealed
	case stated != checksum(members):
		return fmt.Errorf("%w: its checksum does not match", ErrDamaged)
	}
	if members["format"] != float64(Format) {
		return fmt.Errorf("it has format %v, and this release reads up to %d; use a newer Headwater", members["format"], Format)
	}
	return json.Unmarshal(text, d)
}

// checksum covers all members but itself and `run`. It is taken over values with
// sorted keys, so that a file survives another tool's layout. It must stay the
// same in every format, since it is what tells a newer file from a damaged one.
func checksum(members map[string]any) string {
	delete(members, "sha256")
	delete(members, "run")
	text, _ := json.Marshal(members) // they came from JSON
	sum := sha256.Sum256(text)
	return hex.EncodeToString(sum[:])
}
