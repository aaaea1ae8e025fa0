//go:build js && heavy

package main

import (
	"fmt"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/option"
	"github.com/headwater-net/headwater/shared/analysis"
)

func init() { testSubjects = taking(acrossSubjects) }

type subjectsArguments struct {
	Settings members
	// Sides holds one list of stored results for a group, and two for a contrast.
	Sides [][]struct{ Name, Text string }
}

func acrossSubjects(c call, a subjectsArguments) (reply, error) {
	var files []string
	sides := make([][]analysis.Subject, len(a.Sides))
	for i, side := range a.Sides {
		if i > 0 {
			files = append(files, "vs")
		}
		for _, file := range side {
			result, err := decodeStored(file.Text)
			if err != nil {
				return reply{}, fmt.Errorf("%s: %w", file.Name, err)
			}
			sides[i] = append(sides[i], analysis.Subject{Name: file.Name, Result: result})
			files = append(files, file.Name)
		}
	}
	result, err := runTest(c, a.Settings, sides)
	if err != nil {
		return reply{}, err
	}
	result.Run.Files = files
	return withArgs(result), nil
}

func runTest(c call, settings members, sides [][]analysis.Subject) (*analysis.Result, error) {
	switch len(sides) {
	case 1:
		group := new(analysis.Group)
		if err := option.Decode(group, settings); err != nil {
			return nil, err
		}
		return group.Run(sides[0])
	case 2:
		contrast := new(analysis.Contrast)
		if err := option.Decode(contrast, settings); err != nil {
			return nil, err
		}
		return contrast.Run(c.ctx, sides[0], sides[1])
	}
	return nil, fault.Inputf("a test across subjects takes one set of results or two, not %d", len(sides))
}
