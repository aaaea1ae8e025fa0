// Command bridge times 100 MB jobs through the companion and as commands.
//
//	go run ./tests/bench/bridge bin/headwater
//
// The command reads a .npy file, its fastest format, from the page cache. The
// client starts with the data in memory, as a page does, and is timed from
// before it connects and encodes until it has the result.
package main

import (
	"bufio"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strings"
	"time"

	"github.com/headwater-net/headwater/internal/base/atomicfile"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/companion/protocol"
	"github.com/headwater-net/headwater/internal/companion/protocol/protocoltest"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/series"
	"github.com/headwater-net/headwater/shared/simulate"
)

const rounds = 5

var jobs = []analysis.Request{
	&analysis.Infer{Targets: []string{"x1", "x2", "x3", "x4"}, Estimation: analysis.Estimation{Estimator: "gaussian"}},
	// Almost no work, so that what is left is the cost of the bridge itself.
	&analysis.Estimate{Source: []string{"x1:1"}, Target: "x2", Estimation: analysis.Estimation{Estimator: "gaussian"}},
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: bridge HEADWATER")
	}
	if err := run(os.Args[1]); err != nil {
		log.Fatal(err)
	}
}

type bench struct {
	headwater, file, address string
	data                     *series.Data
}

func run(headwater string) error {
	dir, err := os.MkdirTemp("", "headwater-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(dir)
	b := bench{headwater: headwater, file: filepath.Join(dir, "data.npy")}
	system := new(simulate.VAR)
	system.Processes, system.Samples = 25, 500000
	if b.data, _, err = simulate.Run(context.Background(), system); err != nil {
		return err
	}
	if err := atomicfile.Write(b.file, func(w io.Writer) error { return format.WriteNPY(w, b.data) }); err != nil {
		return err
	}

	server := exec.Command(headwater, "serve", "--port", "0", "--backend", "cpu")
	out, err := server.StdoutPipe()
	if err = errors.Join(err, server.Start()); err != nil {
		return err
	}
	defer func() { _, _ = server.Process.Kill(), server.Wait() }()
	if b.address, err = bufio.NewReader(out).ReadString('\n'); err != nil {
		return err
	}
	fmt.Printf("25 processes × 500,000 samples (100 MB), median of %d alternating runs\n", rounds)
	for _, request := range jobs {
		if err := b.compare(request); err != nil {
			return err
		}
	}
	return nil
}

func (b bench) compare(request analysis.Request) error {
	var seconds [2][]float64
	for range rounds {
		var results [2]analysis.Result
		for i, way := range []func(analysis.Request) ([]byte, error){b.command, b.bridge} {
			start := time.Now()
			text, err := way(request)
			seconds[i] = append(seconds[i], time.Since(start).Seconds())
			if err = errors.Join(err, json.Unmarshal(text, &results[i])); err != nil {
				return err
			}
			// The command's notes also tell how it read the file.
			results[i].Run, results[i].Notes = analysis.RunInfo{}, nil
		}
		if !reflect.DeepEqual(results[0], results[1]) {
			return errors.New("the bridge and the command disagree")
		}
	}
	median := func(v []float64) float64 { return slices.Sorted(slices.Values(v))[len(v)/2] }
	command, bridge := median(seconds[0]), median(seconds[1])
	fmt.Printf("%s %s\n  command %.2f s, bridge %.2f s: %+.1f%% (target at most +10%%)\n",
		request.About().Name, strings.Join(option.Args(request), " "), command, bridge, 100*(bridge/command-1))
	return nil
}

func (b bench) command(request analysis.Request) ([]byte, error) {
	return exec.Command(b.headwater, append([]string{request.About().Name, b.file, "--json", "--backend=cpu"}, option.Args(request)...)...).Output()
}

func (b bench) bridge(request analysis.Request) ([]byte, error) {
	c, err := protocoltest.Dial(strings.TrimSpace(b.address), nil)
	if err != nil {
		return nil, err
	}
	defer c.Close()
	settings, err := json.Marshal(request)
	if err != nil {
		return nil, err
	}
	encoded, err := wire.Encode(b.data)
	if err != nil {
		return nil, err
	}
	e, err := c.Submit(protocol.Command{Job: fmt.Sprint(time.Now().UnixNano()), Analysis: request.About().Name, Settings: settings}, encoded)
	if e.Type == "accepted" {
		e, err = c.End()
	}
	if err == nil && e.Type != "result" {
		err = errors.New(e.Message)
	}
	return e.Result, err
}
