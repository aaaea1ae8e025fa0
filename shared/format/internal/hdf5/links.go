package hdf5

import (
	"bytes"
	"slices"
	"strings"

	"github.com/headwater-net/headwater/shared/format/internal/reader"
)

// Link is a member of a group.
type Link struct {
	Name string
	// Soft is the path to which a soft link leads, or "".
	Soft    string
	f       *file
	address int64
}

// Open returns the object that the link leads to.
func (l Link) Open() (o *Object, err error) {
	defer catch(&err)
	return l.f.object(l.address), nil
}

// mostHops is HDF5's own limit on soft links that lead to soft links.
const mostHops = 16

// Members lists a group's members by name, without links that lead nowhere or to other files.
func (o *Object) Members() (links []Link, err error) {
	defer catch(&err)
	for _, link := range o.allLinks() {
		hops := mostHops
		if link.Soft != "" {
			link.address = o.follow(link.Soft, &hops)
		}
		if link.address != undefined {
			links = append(links, link)
		}
	}
	return links, nil
}

// Member opens the object at a path below the group, or returns nil.
func (o *Object) Member(path string) (member *Object, err error) {
	defer catch(&err)
	hops := mostHops
	if address := o.follow(path, &hops); address != undefined {
		member = o.f.object(address)
	}
	return member, nil
}

// follow returns the address at the end of a path, or undefined.
func (o *Object) follow(path string, hops *int) int64 {
	if strings.HasPrefix(path, "/") {
		o = o.f.root
	}
	address := int64(undefined)
	for name := range strings.FieldsFuncSeq(path, func(c rune) bool { return c == '/' }) {
		if name == "." {
			continue
		}
		if address != undefined {
			o = o.f.object(address)
		}
		check(o.f.ctx.Err())
		links := o.allLinks()
		i := slices.IndexFunc(links, func(l Link) bool { return l.Name == name })
		if i < 0 {
			return undefined
		}
		address = links[i].address
		if links[i].Soft != "" && *hops > 0 {
			*hops--
			address = o.follow(links[i].Soft, hops)
		}
		if address == undefined {
			return undefined
		}
	}
	return address
}

func (o *Object) allLinks() []Link {
	if o.links != nil {
		return o.links
	}
	links := []Link{}
	add := func(c *cursor) { links = append(links, c.link()) }
	for _, body := range o.messages[linkMessage] {
		add(&cursor{o.f, body})
	}
	if c := o.message(linkInfoMessage); c != nil {
		c.skip(c.skip(1).int(1) & 1 * 8)
		o.f.dense(c.address(), c.address(), 4, 7, add)
	}
	if c := o.message(symbolTableMessage); c != nil {
		links = append(links, o.f.symbolTable(c.address(), c.address())...)
	}
	slices.SortStableFunc(links, func(a, b Link) int { return reader.Natural(a.Name, b.Name) })
	o.links = links
	return links
}

func (c *cursor) link() Link {
	const hard, soft = 0, 1
	flags := c.skip(1).int(1)
	kind := c.int(flags >> 3 & 1)
	c.skip(flags>>2&1*8 + flags>>4&1)
	link := Link{Name: reader.Text(c.take(c.int(1 << (flags & 3)))), f: c.file, address: undefined}
	switch kind {
	case hard:
		link.address = c.address()
	case soft:
		link.Soft = reader.Text(c.take(c.int(2)))
	}
	return link
}

func (f *file) symbolTable(tree, heap int64) (links []Link) {
	const cachedSoftLink = 2
	c := f.at(heap, 8+2*f.lengthSize+f.offsetSize).expect("HEAP").skip(4)
	size := c.length()
	names := f.at(c.skip(f.lengthSize).address(), size).rest
	text := func(offset int) string {
		b := (&cursor{f, names}).skip(offset).rest
		b, _, _ = bytes.Cut(b[:min(len(b), 1024)], []byte{0})
		return reader.Text(b)
	}
	f.walkTree(tree, f.lengthSize, -1, func(_ *cursor, node int64) {
		count := f.at(node, 8).expect("SNOD").skip(2).int(2)
		entries := f.at(node+8, count*(2*f.offsetSize+24))
		for range count {
			link := Link{Name: text(entries.int(f.offsetSize)), f: f, address: entries.address()}
			if cache := entries.sub(24); cache.int(4) == cachedSoftLink {
				link.Soft, link.address = text(cache.skip(4).int(4)), undefined
			}
			links = append(links, link)
		}
	})
	return links
}
