package fif

import (
	"cmp"
	"slices"

	"github.com/headwater-net/headwater/shared/format/internal/head"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// The kinds of channel that matter here.
const (
	megChannel      = 1
	eegChannel      = 2
	stimulusChannel = 3
	fnirsChannel    = 1100
)

var unitNames = map[int]string{6: "mol", 107: "V", 110: "S", 112: "T", 114: "°C", 117: "V/m²", 201: "T/m"}

type channel struct {
	name, unit string
	kind       int
	// A stored number times cal is in the unit, or in raw data times span as well.
	span, cal float64
	place     head.Point
}

// channels reads records of 96 bytes: two numbers, kind, range, calibration, coil, twelve coordinates, unit, its power, and name.
func (f *file) channels(info *block) (all []channel) {
	toHead := f.deviceToHead(info)
	for _, t := range info.tags {
		if t.kind != channelTag {
			continue
		}
		b := f.bytes(t)
		if len(b) != 96 {
			f.fail("channel %d is described in %d bytes", len(all)+1, len(b))
			return nil
		}
		name := b[80:]
		if end := slices.Index(name, 0); end >= 0 {
			name = name[:end]
		}
		c := channel{name: reader.Text(name), unit: unitNames[integer(b[72:])], kind: integer(b[8:]), span: single(b[12:]), cal: single(b[16:])}
		switch place := (head.Point{single(b[24:]), single(b[28:]), single(b[32:])}); {
		case c.kind == megChannel && place != head.Point{}:
			c.place = toHead(place)
		case c.kind == eegChannel, c.kind == fnirsChannel:
			c.place = place
		}
		all = append(all, c)
	}
	// Names of over 15 letters are given again, in a block for each channel.
	if long := info.all(channelBlock); len(long) == len(all) {
		for i, b := range long {
			all[i].name = cmp.Or(f.text(b.tag(longNameTag)), all[i].name)
		}
	}
	return all
}

// deviceToHead finds the rotation and the shift from the frame of the MEG device to that of the head.
func (f *file) deviceToHead(info *block) func(head.Point) head.Point {
	const deviceFrame, headFrame = 1, 4
	for _, t := range info.tags {
		if t.kind != transformTag {
			continue
		}
		if b := f.bytes(t); len(b) >= 56 && integer(b) == deviceFrame && integer(b[4:]) == headFrame {
			return func(p head.Point) (moved head.Point) {
				for i := range moved {
					row := b[8+12*i:]
					moved[i] = single(row)*p[0] + single(row[4:])*p[1] + single(row[8:])*p[2] + single(b[44+4*i:])
				}
				return moved
			}
		}
	}
	return func(p head.Point) head.Point { return p }
}

// choose gives the channels distinct names, and returns those that were asked for, or all but the stimulus and bad ones.
func (f *file) choose(info *block, all []channel) ([]int, error) {
	bad := f.names(info.first(badChannelsBlock).tag(nameListTag))
	names, unfit := make([]string, len(all)), make([]bool, len(all))
	for i, c := range all {
		names[i], unfit[i] = c.name, c.kind == stimulusChannel || c.name != "" && slices.Contains(bad, c.name)
	}
	names = f.Distinct(names)
	for i := range all {
		all[i].name = names[i]
	}
	return f.WantedFit(names, func(i int) bool { return unfit[i] })
}
