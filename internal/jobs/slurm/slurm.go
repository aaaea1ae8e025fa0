// Package slurm runs an analysis as a job array with a merge that waits for it.
// One shell script does all the submitting, so what is printed is what runs.
package slurm

import (
	"context"
	"fmt"
	"io"
	"os/exec"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/shell"
)

// Plan is an analysis to submit. Every text in it reaches its program unchanged.
type Plan struct {
	// Program is the headwater command, Here the folder that it runs in, and Dir
	// the one for all that the jobs write. They are absolute.
	Program, Here, Dir string
	Analysis           string
	// Study says that the analysis is of every recording in the table that Files names.
	Study bool
	Files []string
	// Flags are the analysis's, and MergeFlags the merge's.
	Flags, MergeFlags []string
	// Threads is 0 unless Flags set them.
	Threads int
	// AtOnce limits how many of the Shards run together, unless it is 0.
	Shards, AtOnce int
	// Sbatch has the user's options for both jobs, and MergeSbatch more for the merge.
	Sbatch, MergeSbatch []string
}

// Checkpoint is the folder that all tasks save their units in.
func (p *Plan) Checkpoint() string { return CheckpointIn(p.Dir) }

// CheckpointIn is the Checkpoint of a plan with that Dir.
func CheckpointIn(dir string) string { return path.Join(dir, "checkpoint") }

// Result is the file that the merge writes.
func (p *Plan) Result() string { return path.Join(p.Dir, "result.json") }

// parts is named after the count, so that submitting anew with another mixes none.
func (p *Plan) parts() string { return path.Join(p.Dir, "shards-of-"+strconv.Itoa(p.Shards)) }

// Script returns the shell script that writes both job scripts and submits them.
// It prints the two jobs' numbers.
func (p *Plan) Script() string {
	array := "--array=1-" + strconv.Itoa(p.Shards)
	if p.AtOnce > 0 {
		array += "%" + strconv.Itoa(p.AtOnce)
	}
	// Later options win, so the user's override all but the last of ours.
	common := []string{"sbatch", "--parsable", "--requeue", "--open-mode=append"}
	task := slices.Concat(common, []string{"--job-name=headwater-" + p.Analysis, p.log("shard-%a.log")})
	if p.Threads > 0 {
		task = append(task, "--cpus-per-task="+strconv.Itoa(p.Threads))
	}
	task = slices.Concat(task, p.Sbatch, []string{array, path.Join(p.Dir, "shard.sh")})
	merge := slices.Concat(common, []string{"--job-name=headwater-merge", p.log("merge.log")}, p.Sbatch, p.MergeSbatch)
	return fmt.Sprintf(`#!/bin/sh
set -eu
cd %s
mkdir -p %s
rm -f %[2]s/*.json # earlier work comes back from the checkpoint, which is checked

%s
%s
array=$(%s)
array=${array%%%%;*}
[ -n "$array" ] || exit 1
# The merge also runs if tasks fail, and then names their shards in its log.
merge=$(%s --dependency="afterany:$array" %s) || {
	scancel "$array"
	exit 1
}
echo "$array ${merge%%%%;*}"
`, quote(p.Here), quote(p.parts()),
		writeFile(path.Join(p.Dir, "shard.sh"), p.taskScript()), writeFile(path.Join(p.Dir, "merge.sh"), p.mergeScript()),
		quote(task...), quote(merge...), quote(path.Join(p.Dir, "merge.sh")))
}

// log keeps Slurm from reading the folder's name as a pattern. A backslash turns
// all patterns off, and the tasks then share one log.
func (p *Plan) log(pattern string) string {
	if strings.Contains(p.Dir, `\`) {
		return "--output=" + path.Join(strings.ReplaceAll(p.Dir, `\`, `\\`), strings.Replace(pattern, "-%a", "s", 1))
	}
	return "--output=" + path.Join(strings.ReplaceAll(p.Dir, "%", "%%"), pattern)
}

func (p *Plan) taskScript() string {
	command := []string{p.Program, p.Analysis}
	if p.Study {
		command = slices.Insert(command, 1, "study")
	}
	flags := []string{quote(slices.Concat(command, p.Flags)...)}
	if p.Threads == 0 {
		// A cluster that does not confine its jobs would show the whole node.
		flags = append(flags, `--threads="${SLURM_CPUS_PER_TASK:-${SLURM_CPUS_ON_NODE:-1}}"`)
	}
	return p.jobScript(append(flags,
		quote("--checkpoint="+p.Checkpoint()),
		`--shard="$SLURM_ARRAY_TASK_ID/`+strconv.Itoa(p.Shards)+`"`,
		quote("--output="+p.parts()+"/")+`"$SLURM_ARRAY_TASK_ID.json"`,
		"-- "+quote(p.Files...),
	)...)
}

func (p *Plan) mergeScript() string {
	return p.jobScript(quote(p.Program, "merge", p.parts()), quote(append([]string{"--output=" + p.Result()}, p.MergeFlags...)...))
}

// jobScript has no user's text before its first command, where sbatch would read directives.
func (p *Plan) jobScript(lines ...string) string {
	return "#!/bin/sh\nset -eu\ncd " + quote(p.Here) + "\nexec " + strings.Join(lines, " \\\n\t") + "\n"
}

// quote also parts a DOS line break, for which sbatch refuses a script even in quotes.
func quote(words ...string) string {
	return strings.ReplaceAll(shell.Join(words...), "\r\n", "\r''\n")
}

func writeFile(name, text string) string {
	end := "END"
	for strings.Contains(text, end) {
		end += "_"
	}
	return fmt.Sprintf("cat >%s <<'%s'\n%s%s\n", quote(name), end, text, end)
}

// CheckOptions refuses sbatch options that would undo the plan.
func CheckOptions(options []string) error {
	if len(options) > 0 && !strings.HasPrefix(options[0], "-") {
		return fault.Inputf("%q is not an option of sbatch; files come before --", options[0])
	}
	for _, o := range options {
		switch name, _, _ := strings.Cut(o, "="); {
		case name == "--array", strings.HasPrefix(name, "-a"):
			return fault.Inputf("sbatch's %s is set by Headwater; use --shards and --at-once before the --", o)
		case name == "--wrap":
			return fault.Inputf("sbatch's --wrap would replace the analysis; use --print, and edit the scripts")
		case name == "--test-only", name == "--quiet", name == "-Q":
			return fault.Inputf("sbatch's %s hides the job number that the merge must wait for; drop it, or use --print", name)
		}
	}
	return nil
}

// CheckInstalled refuses a machine without Slurm's commands.
func CheckInstalled() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return fault.Inputf("there is no sbatch on the PATH; run this on the cluster's login node, or use --print")
	}
	return nil
}

// Jobs are the numbers that Slurm gave.
type Jobs struct{ Array, Merge string }

// Submit runs the plan's script. What sbatch has to say goes to stderr.
func (p *Plan) Submit(ctx context.Context, stderr io.Writer) (Jobs, error) {
	sh := exec.CommandContext(ctx, "/bin/sh")
	sh.Stdin, sh.Stderr = strings.NewReader(p.Script()), stderr
	out, err := sh.Output()
	if err != nil {
		return Jobs{}, fmt.Errorf("the analysis was not submitted: %w", err)
	}
	var jobs Jobs
	if _, err := fmt.Sscan(string(out), &jobs.Array, &jobs.Merge); err != nil {
		return Jobs{}, fmt.Errorf("sbatch answered %q, which is not two job numbers", out)
	}
	return jobs, nil
}
