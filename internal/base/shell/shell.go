// Package shell writes command lines in which every word stays text.
package shell

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	// zsh expands a word that starts with =.
	bare = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)
	// A line feed is left out, since command substitution would drop it.
	controls = regexp.MustCompile(`[^\P{Cc}\n]+`)
)

// Join quotes each word, where it needs that, for a POSIX shell. The line holds no
// character that a terminal would act on or that sbatch refuses: printf makes those.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !bare.MatchString(word) {
			quoted[i] = "'" + controls.ReplaceAllStringFunc(strings.ReplaceAll(word, "'", `'\''`), printed) + "'"
		}
	}
	return strings.Join(quoted, " ")
}

// printed leaves the quotes for long enough to make the characters from their octal codes.
func printed(characters string) string {
	var codes strings.Builder
	for _, b := range []byte(characters) {
		fmt.Fprintf(&codes, `\%03o`, b)
	}
	return `'"$(printf '` + codes.String() + `')"'`
}
