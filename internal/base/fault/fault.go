// Package fault tells bad input apart from other failures, so that every front
// end reports it the same way (exit status 2, ValueError, a message in place).
package fault

import (
	"errors"
	"fmt"
)

type inputError struct{ error }

func (e inputError) Unwrap() error { return e.error }

// Inputf formats an error that the user can mend. Its text should name the
// place, the cause and the way out.
func Inputf(format string, args ...any) error {
	return inputError{fmt.Errorf(format, args...)}
}

// IsInput reports whether err, or an error that it wraps, came from Inputf.
func IsInput(err error) bool {
	return errors.As(err, new(inputError))
}
