//go:build unix

package shell

import (
	"os/exec"
	"strings"
	"testing"
	"unicode"
)

func TestAShellGetsBackEveryWordFromALineWithoutControlCharacters(t *testing.T) {
	words := []string{"plain", "", "=a", "it's $(x) `y` \\", "\x1b[31mred\x1b", "a\r\nb\n", "\t'\u009b\x7f7", "脳"}
	line := Join(words...)
	if strings.ContainsFunc(line, func(r rune) bool { return unicode.IsControl(r) && r != '\n' }) {
		t.Errorf("a terminal would act on %q", line)
	}
	got, err := exec.CommandContext(t.Context(), "sh", "-c", `printf '%s|' `+line).Output()
	if want := strings.Join(words, "|") + "|"; err != nil || string(got) != want {
		t.Errorf("got %q (%v), want %q", got, err, want)
	}
}
