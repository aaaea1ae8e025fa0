// Package memory says how much memory a job may take, so that one that needs
// more is refused before it starts, and does not crash on the way.
package memory

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Variable names the environment variable that sets the budget, as in 500MB or 8GB.
const Variable = "HEADWATER_MEMORY"

var machine = sync.OnceValue(available)

// Budget is in bytes. Unless Variable sets it, it is three quarters of what the
// system allows, which leaves room for the garbage collector and other programs.
func Budget() float64 {
	if set, ok := parse(os.Getenv(Variable)); ok {
		return set
	}
	return 0.75 * machine()
}

// Scratch is the size for a cache or a work area that has no use for more than so many bytes.
func Scratch(most int) int { return int(min(float64(most), Budget()/16)) }

func parse(text string) (bytes float64, ok bool) {
	text = strings.ToUpper(strings.TrimSpace(text))
	number := strings.TrimRight(text, "KMGTIB")
	scale := map[string]float64{"": 1, "K": 1e3, "M": 1e6, "G": 1e9, "T": 1e12, "KI": 1 << 10, "MI": 1 << 20, "GI": 1 << 30, "TI": 1 << 40}
	v, err := strconv.ParseFloat(strings.TrimSpace(number), 64)
	bytes = v * scale[strings.TrimSuffix(text[len(number):], "B")]
	return bytes, err == nil && bytes > 0
}

// Check refuses a need of so many bytes if it is over the budget. The error reads
// "<what> would take 12 GB of memory, and 6 GB are available; <remedy>".
func Check(bytes float64, what, remedy string) error {
	if text := os.Getenv(Variable); text != "" {
		if _, ok := parse(text); !ok {
			return fault.Inputf("%s=%s is not an amount of memory, such as 500MB or 8GB", Variable, text)
		}
	}
	if budget := Budget(); bytes > budget {
		return fault.Inputf("%s would take %s of memory, and %s are available; %s", what, Spell(bytes), Spell(budget), remedy)
	}
	return nil
}

// Spell writes an amount of memory, as in "1.5 GB".
func Spell(bytes float64) string {
	switch {
	case bytes >= 999.5e9:
		return fmt.Sprintf("%.3g TB", bytes/1e12)
	case bytes >= 999.5e6:
		return fmt.Sprintf("%.3g GB", bytes/1e9)
	}
	return fmt.Sprintf("%.3g MB", bytes/1e6)
}
