package fif

import (
	"cmp"
	"context"
	"encoding/binary"
	"math"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/continuous"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// The kinds of tag. MNE puts some to a second use within its own blocks.
const (
	blockStartTag  = 104
	blockEndTag    = 105
	roleTag        = 115
	fileNumberTag  = 117
	fileNameTag    = 118
	rateTag        = 201
	channelTag     = 203
	commentTag     = 206
	firstSampleTag = 208
	aspectKindTag  = 210
	transformTag   = 222
	firstTimeTag   = 229
	longNameTag    = 258
	bufferTag      = 300
	skipTag        = 301
	epochTag       = 302
	nameListTag    = 3507
	isActiveTag    = 3560
	eventListTag   = 3561
	onsetsTag      = 3568
	endsTag        = 3569
	ofChannelsTag  = 3801
)

// The kinds of block.
const (
	infoBlock        = 101
	rawBlock         = 102
	evokedBlock      = 104
	aspectBlock      = 105
	continuousBlock  = 112
	channelBlock     = 113
	referenceBlock   = 118
	shieldedBlock    = 119
	projectorBlock   = 314
	badChannelsBlock = 359
	eventsBlock      = 361
	epochsBlock      = 373
	annotationsBlock = 3810
)

// matrixFlag is added to the type of a tag whose numbers are followed by a shape.
const matrixFlag = 0x40000000

var numberTypes = map[int]array.Type{
	2: {Kind: 'i', Size: 2, Big: true}, 3: {Kind: 'i', Size: 4, Big: true}, 16: {Kind: 'i', Size: 2, Big: true},
	4: {Kind: 'f', Size: 4, Big: true}, 5: {Kind: 'f', Size: 8, Big: true},
}

// tag is a value in the file. The zero tag is one that is absent, and is empty.
type tag struct {
	kind, form int
	at, size   int64
}

// block is a group of tags and further blocks.
type block struct {
	kind     int
	tags     []tag
	children []*block
}

// file keeps the first error, so that a run of small readings needs one check.
type file struct {
	*reader.File
	root *block
	err  error
}

func integer(b []byte) int { return int(int32(binary.BigEndian.Uint32(b))) }

func single(b []byte) float64 { return float64(math.Float32frombits(binary.BigEndian.Uint32(b))) }

// open walks the tags, each of which has a kind, a type, a size and the place of the next.
func open(ctx context.Context, source *reader.File) (*file, error) {
	const header, deepest = 16, 64
	f := &file{File: source, root: new(block)}
	stack, window := []*block{f.root}, continuous.Window{File: source}
	for at, count := int64(0), int64(0); at >= 0 && ctx.Err() == nil; count++ {
		if at == f.Size() && len(stack) == 1 {
			break
		}
		b, err := window.At(at, header)
		if err != nil {
			return nil, err
		}
		t, next := tag{integer(b), integer(b[4:]), at + header, int64(integer(b[8:]))}, integer(b[12:])
		if t.size < 0 || t.size > f.Size()-t.at || count > f.Size()/header || len(stack) > deepest {
			return nil, f.Errorf("the tag at byte %d is impossible; the file is truncated or corrupt", at)
		}
		switch top := stack[len(stack)-1]; {
		case t.kind == blockStartTag:
			inner := &block{kind: f.whole(t)}
			top.children, stack = append(top.children, inner), append(stack, inner)
		case t.kind == blockEndTag && len(stack) > 1:
			stack = stack[:len(stack)-1]
		default:
			top.tags = append(top.tags, t)
		}
		at = int64(next)
		if next == 0 {
			at = t.at + t.size
		}
	}
	return f, cmp.Or(ctx.Err(), f.err)
}

// all returns the blocks of some kinds at any depth.
func (b *block) all(kinds ...int) (found []*block) {
	for _, child := range b.children {
		if slices.Contains(kinds, child.kind) {
			found = append(found, child)
		} else {
			found = append(found, child.all(kinds...)...)
		}
	}
	return found
}

// first returns the first block of some kinds, or an empty one.
func (b *block) first(kinds ...int) *block { return append(b.all(kinds...), new(block))[0] }

func (b *block) tag(kind int) tag {
	if i := slices.IndexFunc(b.tags, func(t tag) bool { return t.kind == kind }); i >= 0 {
		return b.tags[i]
	}
	return tag{}
}

// bytes reads a tag that describes the recording, rather than holds it.
func (f *file) bytes(t tag) []byte {
	if t.size > 1<<26 {
		f.fail("a tag of %d bytes is too large for what it holds", t.size)
		return nil
	}
	b, err := f.Bytes(t.at, t.size, "a tag")
	f.err = cmp.Or(f.err, err)
	return b
}

func (f *file) fail(format string, args ...any) {
	f.err = cmp.Or(f.err, f.Errorf(format+"; the file is corrupt", args...))
}

func (f *file) numbers(t tag) []float64 {
	element, ok := numberTypes[t.form]
	if !ok {
		return nil
	}
	b := f.bytes(t)
	values := make([]float64, len(b)/element.Size)
	element.Decode(values, b)
	return values
}

// number is a tag's first number, or 0.
func (f *file) number(t tag) float64 {
	if v := append(f.numbers(t), 0)[0]; math.Abs(v) < 1e15 {
		return v
	}
	return 0
}

func (f *file) whole(t tag) int { return int(f.number(t)) }

func (f *file) text(t tag) string { return reader.Text(f.bytes(t)) }

// names reads a list that is joined by colons.
func (f *file) names(t tag) []string {
	names := strings.Split(f.text(t), ":")
	for i, name := range names {
		names[i] = strings.ReplaceAll(name, "{COLON}", ":")
	}
	return names
}

// element is the type of a tag's samples.
func (f *file) element(t tag) (array.Type, error) {
	element, ok := numberTypes[t.form&^matrixFlag]
	if form := t.form &^ matrixFlag; form == 20 || form == 21 {
		return element, f.Errorf("it holds complex numbers; save their real part, magnitude or angle")
	} else if !ok {
		return element, f.Errorf("its samples are of the FIF type %d, which cannot be read; save it again with MNE", t.form)
	}
	return element, nil
}

// matrix returns the shape that ends a tag: its lengths from the last axis to the first, and then their number.
func (f *file) matrix(t tag, rank int) (shape []int, element array.Type, err error) {
	if element, err = f.element(t); err != nil {
		return nil, element, err
	}
	size := int64(4 * (rank + 1))
	b, err := f.Bytes(t.at+t.size-size, size, "a matrix")
	if err != nil {
		return nil, element, err
	}
	for axis := range rank {
		shape = append(shape, max(0, integer(b[4*(rank-1-axis):])))
	}
	if t.form&matrixFlag == 0 || integer(b[4*rank:]) != rank || t.size <= size || array.Size(shape)*float64(element.Size) != float64(t.size-size) {
		return nil, element, f.Errorf("its epochs are not a matrix of %d axes; the file is corrupt or of an old kind, which MNE can save again", rank)
	}
	return shape, element, nil
}
