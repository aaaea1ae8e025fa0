//go:build js

package main

import (
	"encoding/json"

	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/internal/companion/wire"
	"github.com/headwater-net/headwater/shared/format"
	"github.com/headwater-net/headwater/shared/simulate"
)

type members = map[string]json.RawMessage

type readArguments struct {
	// Paths name the attached blobs, and Names the files or folders to read among them.
	Paths, Names []string
	Settings     members
	Events       bool
}

func read(c call, a readArguments) (reply, error) {
	var settings struct {
		format.Options
		Only      []string `json:"processes" help:"read only these processes"`
		Span      string   `json:"span" help:"the start:end that an analysis will keep; the rest may be left unread"`
		NamesOnly bool     `json:"peek" help:"read only as much as gives the names and the rate"`
	}
	if err := option.Decode(&settings, a.Settings); err != nil {
		return reply{}, err
	}
	settings.Processes, settings.Events = settings.Only, a.Events
	settings.Needed, settings.Peek = settings.Span, settings.NamesOnly
	data, err := format.Read(c.ctx, newBlobFS(a.Paths, c.attachment), a.Names, settings.Options)
	if err != nil {
		return reply{}, err
	}
	bytes, err := wire.Encode(data)
	return reply{bytes: bytes}, err
}

type simulationArguments struct {
	System   string
	Settings members
}

func simulation(c call, a simulationArguments) (reply, error) {
	system, err := simulate.NewSystem(a.System)
	if err != nil {
		return reply{}, err
	}
	if err := option.Decode(system, a.Settings); err != nil {
		return reply{}, err
	}
	data, truth, err := simulate.Run(c.ctx, system)
	if err != nil {
		return reply{}, err
	}
	bytes, err := wire.Encode(data)
	return reply{map[string]any{"truth": truth, "args": append([]string{}, option.Args(system)...)}, bytes}, err
}
