//go:build js

package main

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/headwater-net/headwater/internal/fault"
	"github.com/headwater-net/headwater/internal/option"
	"github.com/headwater-net/headwater/internal/render"
	"github.com/headwater-net/headwater/shared/analysis"
)

type assembleArguments struct {
	Outline *analysis.Result
	Parts   []analysis.Part
}

func assemble(_ call, a assembleArguments) (reply, error) {
	result, err := analysis.Assemble(a.Outline, a.Parts)
	return reply{value: result}, err
}

// open checks a stored result, and gives it in today's format with the flags that repeat it.
func open(_ call, text string) (reply, error) {
	result := new(analysis.Result)
	if err := json.Unmarshal([]byte(text), result); err != nil {
		if !fault.IsInput(err) {
			err = fault.Inputf("this is not a Headwater result: %w", err)
		}
		return reply{}, err
	}
	return reply{value: map[string]any{"result": result, "args": append([]string{}, option.Args(result.Settings)...)}}, nil
}

var writers = map[string]func(io.Writer, *analysis.Result) error{
	"json": func(w io.Writer, r *analysis.Result) error { return render.JSON(w, r) },
	"csv":  func(w io.Writer, r *analysis.Result) error { return render.Findings(r).WriteCSV(w) },
}

type exportArguments struct {
	Result *analysis.Result
	Format string
}

func export(_ call, a exportArguments) (reply, error) {
	write, ok := writers[a.Format]
	if !ok {
		return reply{}, fault.Inputf("a result cannot be written as %q", a.Format)
	}
	var b bytes.Buffer
	err := write(&b, a.Result)
	return reply{bytes: b.Bytes()}, err
}
