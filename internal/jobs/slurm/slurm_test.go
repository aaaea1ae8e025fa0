package slurm

import (
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// Any text must come out of both layers of shell as it went in.
func TestTextStaysText(t *testing.T) {
	script := filepath.Join(t.TempDir(), "inner.sh")
	pieces := []string{"a", " ", "'", `"`, `\`, "$(echo x)", "`echo x`", "$HOME", "*", "~", "#", ";", "\n", "\r\n", "\nEND\n", "\nEND_\n", "é", "%s", "{a,b}"}
	word := rapid.Map(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 5), func(s []string) string { return strings.Join(s, "") })
	rapid.Check(t, func(t *rapid.T) {
		words := rapid.SliceOfN(word, 1, 4).Draw(t, "words")
		inner := `printf '%s\0' ` + quote(words...) + "\n"
		out, err := exec.Command("/bin/sh", "-c", writeFile(script, inner)+"sh "+quote(script)).Output()
		if want := strings.Join(words, "\x00") + "\x00"; err != nil || string(out) != want || strings.Contains(inner, "\r\n") {
			t.Fatalf("%q gave %q, %v", inner, out, err)
		}
	})
}

func TestArrayIsCancelledIfItsMergeIsRefused(t *testing.T) {
	dir := t.TempDir()
	for name, body := range map[string]string{
		"sbatch":  `case "$*" in *--array=1-4%2*) echo "17;cluster" ;; *) echo "no such partition" >&2; exit 1 ;; esac`,
		"scancel": `echo "cancelled $*" >&2`,
	} {
		if err := os.WriteFile(filepath.Join(dir, name), []byte("#!/bin/sh\n"+body+"\n"), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	var said strings.Builder
	plan := Plan{Program: "headwater", Here: dir, Dir: dir, Analysis: "infer", Shards: 4, AtOnce: 2}
	if _, err := plan.Submit(t.Context(), &said); err == nil || said.String() != "no such partition\ncancelled 17\n" {
		t.Errorf("got %v and %q", err, said.String())
	}
}

func TestCheckOptions(t *testing.T) {
	good := []string{"-p", "long", "--account=a", "-A", "lab", "--acctg-freq=0"}
	if err := CheckOptions(good); err != nil {
		t.Error(err)
	}
	for _, bad := range []string{"--array=1-3", "--array", "-a1-3", "--wrap=true", "--test-only"} {
		if err := CheckOptions(append(slices.Clip(good), bad)); !fault.IsInput(err) {
			t.Errorf("%s: got %v", bad, err)
		}
	}
}
