// Command headwater finds who drives whom in recordings of many signals.
package main

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/signal"
	"strings"
	"syscall"

	"github.com/spf13/cobra"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/internal/base/release"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
	_ "github.com/headwater-net/headwater/shared/format/heavy"
)

func main() {
	memory.Enforce()
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	// After the first signal, a second one ends the program at once.
	context.AfterFunc(ctx, stop)
	// A write to a closed pipe then fails, where it would end the program and lose its work.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	status := execute(ctx, newRoot(os.Args[1:]...))
	closeGPUs()
	os.Exit(status)
}

// newRoot returns the commands. Making them all would show in a short analysis, so
// if the arguments start with one, the later commands are left out.
func newRoot(args ...string) *cobra.Command {
	root := &cobra.Command{
		Use:  "headwater",
		Long: "Headwater finds who drives whom in recordings of many signals, with what delay,\nand whether it is real. It uses transfer entropy, in nats.",
		Example: indent(`headwater simulate var -o data.csv
headwater infer data.csv
headwater infer --help`),
		Version: release.Version, SilenceUsage: true, SilenceErrors: true,
	}
	cobra.EnableCommandSorting = false
	for _, request := range analysis.Requests() {
		if root.AddCommand(analysisCommand(request)); len(args) > 0 && args[0] == request.About().Name {
			return root
		}
	}
	root.AddCommand(
		convertCommand(),
		reportCommand(),
		groupCommand(),
		studyCommand(),
		compareCommand(),
		simulateCommand(),
		serveCommand(),
		rulesCommand(),
		doctorCommand(),
		deviceCommand(),
		mergeCommand(),
		slurmCommand(),
	)
	return root
}

// execute runs a command line and returns its exit status: 0 done, 2 bad input
// or usage, 1 any other failure.
func execute(ctx context.Context, root *cobra.Command) int {
	// Whatever fails before a command starts is a fault of usage.
	started := false
	fileGuard = new(guard)
	root.PersistentPreRun = func(*cobra.Command, []string) { started = true }
	cmd, err := root.ExecuteContextC(ctx)
	stderr := root.ErrOrStderr()
	switch {
	case err == nil, isUnheard(err):
		return 0
	case ctx.Err() != nil && (errors.Is(err, context.Canceled) || errors.Is(err, context.Cause(ctx))):
		fmt.Fprintln(stderr, "headwater: interrupted; no result was written")
		return 1
	case !started:
		fmt.Fprintf(stderr, "headwater: %v\nSee '%s --help'.\n", err, cmd.CommandPath())
		return 2
	}
	lines := strings.Split(err.Error(), "\n")
	for i, line := range lines {
		lines[i] = render.Printable(line)
	}
	fmt.Fprintln(stderr, "headwater:", strings.Join(lines, "\n"))
	if fault.IsInput(err) {
		return 2
	}
	return 1
}

// isUnheard reports whether err only says that the reader of standard output has left, as head does.
func isUnheard(err error) bool {
	failed, ok := errors.AsType[*fs.PathError](err)
	return ok && failed.Path == os.Stdout.Name() && errors.Is(failed, syscall.EPIPE)
}
