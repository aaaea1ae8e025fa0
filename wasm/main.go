//go:build js

// Command wasm is the engine as a Web Worker runs it. It sets one global:
//
//	headwaterCall(operation, argumentsJSON, attachment, onProgress, onDone)
//
// onDone gets {text, bytes} or {error, kind}. frontend/src/engine/protocol.ts
// types the operations. The build tag heavy adds the large readers and writers,
// and wasmsimd the vector loops.
package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"syscall/js"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/memory"
	"github.com/headwater-net/headwater/shared/format"
)

// call is one request from JavaScript.
type call struct {
	ctx        context.Context
	arguments  []byte
	attachment js.Value
	progress   js.Value
}

// reply is a value to send as JSON, with bytes beside it.
type reply struct {
	value any
	bytes []byte
}

type operation func(call) (reply, error)

// taking decodes the arguments of an operation.
func taking[T any](f func(call, T) (reply, error)) operation {
	return func(c call) (reply, error) {
		var arguments T
		if err := json.Unmarshal(c.arguments, &arguments); err != nil {
			return reply{}, fault.Inputf("%w", err)
		}
		return f(c, arguments)
	}
}

func main() {
	memory.Enforce()
	w := new(worker)
	operations := map[string]operation{
		"read": taking(read), "simulate": taking(simulation),
		"load": w.load, "plan": taking(w.plan), "unit": taking(w.unit),
		"gpu": w.probe, "units": taking(w.units), "doctor": w.doctor,
		"assemble": taking(assemble), "open": taking(open), "export": taking(save), "subjects": testSubjects,
	}
	js.Global().Set("headwaterCall", js.FuncOf(func(_ js.Value, args []js.Value) any {
		c := call{context.Background(), []byte(args[1].String()), args[2], args[3]}
		// WebGPU waits for promises, which a js.Func itself must not.
		go func() { args[4].Invoke(answer(operations[args[0].String()], c)) }()
		return nil
	}))
	select {}
}

func answer(do operation, c call) (outcome map[string]any) {
	defer func() {
		if r := recover(); r != nil {
			outcome = failure(fmt.Errorf("internal error: %v", r))
		}
	}()
	r, err := do(c)
	if err != nil {
		return failure(err)
	}
	text, err := json.Marshal(r.value)
	if err != nil {
		return failure(err)
	}
	bytes := js.Global().Get("Uint8Array").New(len(r.bytes))
	js.CopyBytesToJS(bytes, r.bytes)
	return map[string]any{"text": string(text), "bytes": bytes}
}

func failure(err error) map[string]any {
	kind := "failure"
	switch {
	case errors.Is(err, format.ErrHeavy):
		kind = "heavy"
	case fault.IsInput(err):
		kind = "input"
	}
	return map[string]any{"error": err.Error(), "kind": kind}
}
