package hdf5

import (
	"bytes"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/array"
	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// The types of an object header's messages.
const (
	dataspaceMessage     = 0x01
	linkInfoMessage      = 0x02
	datatypeMessage      = 0x03
	fillMessage          = 0x05
	linkMessage          = 0x06
	externalMessage      = 0x07
	layoutMessage        = 0x08
	filterMessage        = 0x0b
	attributeMessage     = 0x0c
	continuationMessage  = 0x10
	symbolTableMessage   = 0x11
	attributeInfoMessage = 0x15
)

// Class is what a dataset's elements are.
type Class int

// Group is the class of an object that is no dataset.
const (
	Group Class = iota
	Numbers
	Text
	References
	Compound
	Other
)

type datatype struct {
	class Class
	size  int
	// number describes Numbers, and variable says that Text lies in the global heap.
	number   array.Type
	variable bool
}

// Object is a group or a dataset.
type Object struct {
	Class Class
	// Shape is a dataset's, with the last index fastest.
	Shape []int

	f        *file
	messages map[int][][]byte
	element  datatype
	maxShape []int
	// links and listed keep a group's members and a dataset's chunks, once they are read.
	links  []Link
	listed []chunk
}

func (o *Object) message(kind int) *cursor {
	if all := o.messages[kind]; all != nil {
		return &cursor{o.f, all[0]}
	}
	return nil
}

func (f *file) object(address int64) *Object {
	if o, ok := f.objects[address]; ok {
		return o
	}
	o := &Object{f: f, messages: f.header(address, true)}
	if space, kind := o.message(dataspaceMessage), o.message(datatypeMessage); space != nil && kind != nil {
		o.Shape, o.maxShape = space.dataspace()
		o.element = kind.datatype()
		o.Class = o.element.class
	}
	f.objects[address] = o
	return o
}

// header reads an object's messages, by type. With follow, it fetches a datatype that is stored elsewhere.
func (f *file) header(address int64, follow bool) map[int][][]byte {
	c := f.upTo(address, 40)
	whole := len(c.rest)
	old := !bytes.HasPrefix(c.rest, []byte("OHDR"))
	// The sizes of a message's type, and of what follows its flags.
	typeSize, after, size := 2, 3, 0
	if old {
		size = c.expect("\x01").skip(7).int(4)
		c.skip(4)
	} else {
		flags := c.skip(5).int(1)
		size = c.skip(flags>>5&1*16 + flags>>4&1*4).int(1 << (flags & 3))
		typeSize, after = 1, flags>>2&1*2
	}
	messages := map[int][][]byte{}
	for blocks := []*cursor{f.at(address+int64(whole-len(c.rest)), size)}; len(blocks) > 0; blocks = blocks[1:] {
		for b := blocks[0]; len(b.rest) >= typeSize+3+after; {
			kind, size, flags := b.int(typeSize), b.int(2), b.int(1)
			body := b.skip(after).sub(size)
			switch shared := flags&2 != 0; {
			case kind == continuationMessage && old:
				blocks = append(blocks, f.at(body.address(), body.length()))
			case kind == continuationMessage:
				blocks = append(blocks, f.at(body.address(), body.length()-4).expect("OCHK"))
			case shared && follow:
				messages[kind] = append(messages[kind], f.header(body.sharedAddress(), false)[kind]...)
			case kind != 0:
				messages[kind] = append(messages[kind], body.rest)
			}
		}
	}
	return messages
}

func (c *cursor) sharedAddress() int64 {
	switch version, kind := c.int(1), c.int(1); {
	case version == 1:
		c.skip(6)
	case version == 3 && kind != 2:
		unsupported("a table of shared messages")
	}
	return c.address()
}

func (c *cursor) dataspace() (shape, maxShape []int) {
	version, rank, flags, kind := c.int(1), c.int(1), c.int(1), c.int(1)
	if version == 1 {
		c.skip(4)
	} else if kind == 2 {
		return []int{0}, []int{0}
	}
	if rank > 32 {
		corrupt("a dataset has %d axes", rank)
	}
	shape = make([]int, rank)
	for i := range shape {
		shape[i] = c.length()
	}
	maxShape = slices.Clone(shape)
	for i := range rank * (flags & 1) {
		maxShape[i] = int(c.wide(c.lengthSize))
	}
	return shape, maxShape
}

func (c *cursor) datatype() datatype {
	class, bits := c.int(1)&15, c.int(3)
	t := datatype{class: Other, size: c.int(4)}
	if t.size == 0 {
		corrupt("a type has no size")
	}
	switch class {
	case 0, 1, 4: // integer, float, bit field
		t.number = array.Type{Kind: 'u', Size: t.size, Big: bits&1 != 0}
		if class == 1 {
			t.number.Kind = 'f'
		} else if class == 0 && bits&8 != 0 {
			t.number.Kind = 'i'
		}
		// Odd precisions, and 16-bit floats other than IEEE's, would be misread.
		offset, precision := c.int(2), c.int(2)
		if t.number.Valid() && offset == 0 && precision == 8*t.size && t.size <= 8 && (class != 1 || t.size != 2 || c.int(1) == 10) {
			t.class = Numbers
		}
	case 3:
		t.class = Text
	case 6:
		t.class = Compound
	case 7:
		if bits&15 == 0 && t.size >= c.offsetSize {
			t.class = References
		}
	case 8: // an enumeration, which is how h5py stores truth values
		if len(c.rest) > 0 && c.rest[0]&15 == 0 {
			return c.datatype()
		}
	case 9:
		if bits&15 == 1 {
			t.class, t.variable = Text, true
		}
	}
	return t
}

// Attribute is a small value attached to an object.
type Attribute struct {
	Present bool
	// Text or Number is its first element.
	Text   string
	Number float64
}

// Attribute returns the attribute with a name.
func (o *Object) Attribute(name string) (a Attribute, err error) {
	defer catch(&err)
	visit := func(c *cursor) {
		version, flags := c.int(1), c.int(1)
		sizes := []int{c.int(2), c.int(2), c.int(2)}
		switch version {
		case 1:
			flags, sizes = 0, []int{pad8(sizes[0]), pad8(sizes[1]), pad8(sizes[2])}
		case 3:
			c.skip(1)
		}
		if own, _, _ := strings.Cut(string(c.take(sizes[0])), "\x00"); own != name {
			return
		}
		if a.Present = true; flags != 0 {
			return
		}
		t := c.sub(sizes[1]).datatype()
		switch shape, _ := c.sub(sizes[2]).dataspace(); {
		case array.Size(shape) == 0:
		case t.class == Numbers:
			a.Number = t.number.One(c.take(t.size))
		case t.class == Text:
			a.Text = c.text(t)
		}
	}
	for _, body := range o.messages[attributeMessage] {
		visit(&cursor{o.f, body})
	}
	if c := o.message(attributeInfoMessage); c != nil {
		c.skip(c.skip(1).int(1) & 1 * 2)
		o.f.dense(c.address(), c.address(), 0, 8, visit)
	}
	return a, nil
}

// text reads one string.
func (c *cursor) text(t datatype) string {
	element := c.sub(t.size)
	b := element.rest
	if t.variable {
		if element.int(4) == 0 {
			return ""
		}
		b = c.globalHeap(element.address())[element.wide(4)]
	}
	b, _, _ = bytes.Cut(b[:min(len(b), 1024)], []byte{0})
	return reader.Text(b)
}
