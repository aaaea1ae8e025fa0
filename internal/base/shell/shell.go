// Package shell writes command lines in which every word stays text.
package shell

import (
	"regexp"
	"strings"
)

// zsh expands a word that starts with =.
var bare = regexp.MustCompile(`^[\w@%+:,./-][\w@%+=:,./-]*$`)

// Join quotes each word, where it needs that, for a POSIX shell.
func Join(words ...string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		if quoted[i] = word; !bare.MatchString(word) {
			// sbatch refuses a script with a DOS line break, even in quotes.
			quoted[i] = "'" + strings.NewReplacer("'", `'\''`, "\r", "\r''").Replace(word) + "'"
		}
	}
	return strings.Join(quoted, " ")
}
