package shard

import (
	"encoding/json"
	"fmt"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/headwater-net/headwater/internal/base/fault"
	"github.com/headwater-net/headwater/internal/base/sealed"
	"github.com/headwater-net/headwater/shared/analysis"
)

func TestShardsAreBalancedAndCoverEachUnitOnce(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		all, count := rapid.IntRange(0, 200).Draw(t, "units"), rapid.IntRange(1, 50).Draw(t, "shards")
		seen := make([]int, all)
		for index := 1; index <= count; index++ {
			units := Place{index, count}.Units(all)
			if extra := len(units) - all/count; units == nil || extra < 0 || extra > 1 {
				t.Fatalf("shard %d has %#v", index, units)
			}
			for _, unit := range units {
				seen[unit]++
			}
		}
		if slices.ContainsFunc(seen, func(n int) bool { return n != 1 }) {
			t.Fatalf("the units were dealt %v times", seen)
		}
	})
}

func TestParse(t *testing.T) {
	if p, err := Parse("2/8"); err != nil || p != (Place{2, 8}) {
		t.Errorf("got %v, %v", p, err)
	}
	for _, text := range []string{"", "2", "/8", "0/8", "9/8", "-1/8", "1/0", "1/2/3", "1.5/2", "1/100001"} {
		if _, err := Parse(text); !fault.IsInput(err) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func storedText(t testing.TB, index int) []byte {
	text, err := os.ReadFile(fmt.Sprintf("testdata/format1-%d.json", index))
	if err != nil {
		t.Fatal(err)
	}
	return text
}

func stored(t *testing.T, index int, name string) *File {
	f, err := Decode(name, storedText(t, index))
	if err != nil {
		t.Fatal(err)
	}
	return f
}

// The samples stand for users' shards, and must never be written anew.
func TestStoredFormat1Merges(t *testing.T) {
	result, err := Merge([]*File{stored(t, 3, "c"), stored(t, 1, "a"), stored(t, 2, "b")})
	if err != nil {
		t.Fatal(err)
	}
	var links []string
	for _, l := range result.Links {
		links = append(links, fmt.Sprintf("%s>%s:%d %.4f", l.Source, l.Target, l.Lag, l.Value))
	}
	if want := []string{"a>b:1 0.3741", "b>c:2 0.5907"}; !slices.Equal(links, want) || result.Run.Shards != 3 {
		t.Errorf("got %q from %d shards, want %q", links, result.Run.Shards, want)
	}
}

func TestMergeNamesEveryProblem(t *testing.T) {
	a, b, c := stored(t, 1, "a"), stored(t, 2, "b"), stored(t, 3, "c")
	seed, values, split := stored(t, 1, "seed"), stored(t, 2, "values"), stored(t, 3, "split")
	seed.Job.Outline.Settings.Base().Seed = new(7)
	values.Job.Data[1].SHA256 = "0"
	split.Shard.Count = 4
	newer := stored(t, 1, "newer")
	newer.Job.Outline.Run.Version = "0.2.0"
	for want, files := range map[string][]*File{
		"follow the rules of release 0.2.0 in newer and 0.1.0 in c": {newer, b, c},
		"missing: 1/3, 3/3":                    {b},
		"shard 2/3 is repeated, in b and copy": {a, b, c, stored(t, 2, "copy")},
		"seed does not match c: --seed is 7 in seed and 1 in c\n  missing: 1/3":     {seed, b, c},
		`values does not match c: the data differ (the values of "b" are not the s`: {a, values, c},
		"split does not match b: it is shard 3/4, and that is 2/3":                  {a, b, split},
	} {
		if _, err := Merge(files); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestShardIsNoResult(t *testing.T) {
	text := storedText(t, 1)
	if err := json.Unmarshal(text, new(analysis.Result)); !fault.IsInput(err) || !strings.Contains(err.Error(), "merge") {
		t.Errorf("reading a shard as a result gave %v", err)
	}
	f := stored(t, 1, "a")
	whole, _ := json.Marshal(f.Job.Outline)
	f.Parts = nil
	hollow, _ := sealed.Marshal(f)
	for want, text := range map[string][]byte{
		"a whole result": whole, "not a shard": []byte("{}"), "damaged": text[:len(text)/2], "does not hold the units": hollow,
	} {
		if _, err := Decode("x", text); !fault.IsInput(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func FuzzDecode(f *testing.F) {
	f.Add(storedText(f, 1))
	f.Fuzz(func(t *testing.T, text []byte) {
		// Sealing anew lets changes past the checksum.
		var changed File
		if json.Unmarshal(text, &changed) == nil {
			text, _ = sealed.Marshal(&changed)
		}
		file, err := Decode("x", text)
		if err == nil {
			_, err = Merge([]*File{file, stored(t, 2, "b"), stored(t, 3, "c")})
		}
		if err != nil && !fault.IsInput(err) {
			t.Fatalf("%v is not an input error", err)
		}
	})
}
