package waveform

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/series"
)

// FirstFew joins texts for a message.
func FirstFew(texts []string) string {
	const most = 5
	if len(texts) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(texts[:most], ", "), len(texts)-most)
	}
	return strings.Join(texts, ", ")
}

// Names quotes the first few of some processes.
func Names(d *series.Data, processes []int) string {
	var texts []string
	for _, p := range processes {
		texts = append(texts, strconv.Quote(d.Names[p]))
	}
	return FirstFew(texts)
}

// TrialName is a trial's label in the file, or else its number from 1.
func TrialName(d *series.Data, trial int) string {
	name, number := d.Trials[trial].Name, strconv.Itoa(trial+1)
	if name == "" || name == number {
		return number
	}
	return fmt.Sprintf("%s (%q)", number, name)
}

// InTrial ends the name of a sample.
func InTrial(d *series.Data, trial int) string {
	if len(d.Trials) == 1 {
		return ""
	}
	return " of trial " + TrialName(d, trial)
}

// Counted is a number with its noun.
func Counted(n int, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
