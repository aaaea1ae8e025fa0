package main

import (
	"io/fs"
	"os"
	"sync"

	"github.com/headwater-net/headwater/internal/base/fault"
)

// guard keeps the files that a command reads apart from those that it will write.
// Readers open files that the command line does not name, such as those in a folder
// or beside a header, so each is checked as it is opened, before any long work.
type guard struct {
	mutex  sync.Mutex
	inputs []fs.FileInfo
	// outputs has what is now at each path that will be written, or nil.
	outputs map[string]fs.FileInfo
}

// fileGuard is that of the running command.
var fileGuard = new(guard)

// reads records an input, and refuses it if it is also an output.
func (g *guard) reads(input fs.FileInfo) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	if input.Mode().IsRegular() {
		g.inputs = append(g.inputs, input)
	}
	for path, output := range g.outputs {
		if input.Mode().IsRegular() && os.SameFile(input, output) {
			return errOverwrite(path)
		}
	}
	return nil
}

// writes records an output, and refuses it if it is also an input.
func (g *guard) writes(path string) error {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	output, _ := os.Stat(path) // nil if there is nothing yet
	if g.outputs == nil {
		g.outputs = map[string]fs.FileInfo{}
	}
	g.outputs[path] = output
	for _, input := range g.inputs {
		if os.SameFile(input, output) {
			return errOverwrite(path)
		}
	}
	return nil
}

// hasOutputs reports whether the command's work will be kept in a file.
func (g *guard) hasOutputs() bool {
	g.mutex.Lock()
	defer g.mutex.Unlock()
	return len(g.outputs) > 0
}

func errOverwrite(path string) error {
	return fault.Inputf("-o %s would overwrite the input; choose another name", path)
}
