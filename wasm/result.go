//go:build js

package main

import (
	"bytes"
	"encoding/json"
	"io"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/present/render"
	"github.com/headwater-net/headwater/shared/analysis"
	"github.com/headwater-net/headwater/shared/format"
)

type writer = func(io.Writer, *analysis.Result) error

// Package export is large, so only the heavy module sets these.
var (
	checkStored = func(*analysis.Result) error { return format.ErrHeavy }
	otherWriter = func(_, _ string) (writer, error) { return nil, format.ErrHeavy }
)

// Tests across subjects open stored results, so they too are in the heavy module only.
var testSubjects operation = func(call) (reply, error) { return reply{}, format.ErrHeavy }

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
	result, err := decodeStored(text)
	if err != nil {
		return reply{}, err
	}
	return withArgs(result), nil
}

func decodeStored(text string) (*analysis.Result, error) {
	result := new(analysis.Result)
	if err := json.Unmarshal([]byte(text), result); err != nil {
		if !fault.IsInput(err) {
			err = fault.Inputf("this is not a Headwater result: %w", err)
		}
		return nil, err
	}
	return result, checkStored(result)
}

func withArgs(result *analysis.Result) reply {
	return reply{value: map[string]any{"result": result, "args": append([]string{}, option.Args(result.Settings)...)}}
}

var writers = map[string]writer{
	"json": func(w io.Writer, r *analysis.Result) error { return render.JSON(w, r) },
	"csv":  func(w io.Writer, r *analysis.Result) error { return render.Findings(r).WriteCSV(w) },
}

type exportArguments struct {
	Result *analysis.Result
	Format string
}

func save(_ call, a exportArguments) (_ reply, err error) {
	write, ok := writers[a.Format]
	if !ok {
		if write, err = otherWriter("result."+a.Format, a.Result.Analysis); err != nil {
			return reply{}, err
		}
	}
	var b bytes.Buffer
	err = write(&b, a.Result)
	return reply{bytes: b.Bytes()}, err
}
