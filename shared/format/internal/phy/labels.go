package phy

import (
	"context"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// readLabels returns each cluster's label: the curator's if there are any, else the sorter's.
func readLabels(ctx context.Context, f *reader.File) (map[int]string, error) {
	for _, name := range []string{"cluster_group.tsv", "cluster_groups.csv", "cluster_KSLabel.tsv"} {
		file, err := first(ctx, f, name)
		if err != nil {
			return nil, err
		} else if file == nil {
			continue
		}
		labels, err := parseLabels(f, file)
		if file.Close(); err != nil || len(labels) > 0 {
			return labels, err
		}
	}
	return nil, nil
}

var knownLabels = []string{"good", "mua", "noise", "unsorted"}

// parseLabels reads rows of cluster and label, also after a spreadsheet has saved them.
func parseLabels(f, file *reader.File) (map[int]string, error) {
	lines, err := file.Lines()
	if err != nil {
		return nil, err
	}
	labels := map[int]string{}
	idAt, labelAt, unknown := 0, 1, ""
	for number, line := range lines {
		cells := splitRow(line)
		if at := slices.Index(cells, "cluster_id"); at >= 0 {
			idAt, labelAt = at, slices.IndexFunc(cells, func(cell string) bool { return cell == "group" || cell == "kslabel" })
			if labelAt < 0 {
				return nil, file.Errorf("line %d names no column group or KSLabel; --clusters all reads the clusters without their labels", number)
			}
			continue
		}
		if max(idAt, labelAt) >= len(cells) || cells[labelAt] == "" {
			continue
		}
		id, err := strconv.ParseFloat(cells[idAt], 64)
		known := slices.Contains(knownLabels, cells[labelAt])
		switch {
		case err == nil && id == math.Trunc(id) && math.Abs(id) <= 1e15:
			if labels[int(id)] = cells[labelAt]; !known {
				unknown = cells[labelAt]
			}
		case known:
			return nil, file.Errorf("line %d: %.40q is not the number of a cluster", number, cells[idAt])
		}
	}
	if unknown != "" {
		f.Warnf("the label %.40q in %s is none of %s, so it counts as unsorted", unknown, file.Label(), reader.List(knownLabels))
	}
	return labels, nil
}

func splitRow(line string) []string {
	line = strings.ToLower(line)
	cells := strings.Fields(line)
	if i := strings.IndexAny(line, "\t,;|"); i >= 0 {
		cells = strings.Split(line, line[i:i+1])
	}
	for i, cell := range cells {
		cells[i] = strings.Trim(cell, "\"' \u00a0\u200b")
	}
	return cells
}
