package fault

import (
	"fmt"
	"strings"
)

// Explain adds to an input error the warnings that came before it, each on a line
// of its own, since one of them is often its cause. It leaves other errors as they are.
func Explain(err error, warnings []string) error {
	if !IsInput(err) {
		return err
	}
	for _, warning := range warnings {
		line := "\nwarning: " + strings.Join(strings.Fields(warning), " ")
		if !strings.Contains(err.Error(), line) {
			err = fmt.Errorf("%w%s", err, line)
		}
	}
	return err
}
