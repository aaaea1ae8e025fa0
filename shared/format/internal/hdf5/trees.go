package hdf5

import "math/bits"

// walkTree visits the leaves' entries of a version 1 B-tree, each with the key before it.
// level is that which the node must have, or -1 for the root.
func (f *file) walkTree(address int64, keySize, level int, visit func(key *cursor, child int64)) {
	c := f.at(address, 8).expect("TREE").skip(1)
	own, count := c.int(1), c.int(2)
	if level >= 0 && own != level {
		corrupt("a tree's levels are out of order")
	}
	c = f.at(address+int64(8+2*f.offsetSize), count*(keySize+f.offsetSize))
	for range count {
		if key, child := c.sub(keySize), c.address(); own == 0 {
			visit(key, child)
		} else {
			f.walkTree(child, keySize, own-1, visit)
		}
	}
}

func log2(n int) int { return bits.Len(uint(n)|1) - 1 }

// walkTree2 visits the records of a version 2 B-tree.
func (f *file) walkTree2(address int64, visit func(record *cursor)) {
	c := f.at(address, 18+f.offsetSize).expect("BTHD").skip(2)
	nodeSize, recordSize, depth := c.int(4), c.int(2), c.int(2)
	if recordSize == 0 || depth > 16 || nodeSize < 10+recordSize {
		corrupt("a tree has impossible sizes")
	}
	// A pointer to a child holds counts, whose widths follow from how many records could lie below it.
	below := (nodeSize - 10) / recordSize
	countSize, totalSizes := log2(below)/8+1, []int{0}
	for d := range depth {
		pointer := f.offsetSize + countSize + totalSizes[d]
		most := max(0, (nodeSize-10-pointer)/(recordSize+pointer))
		below = (most+1)*below + most
		totalSizes = append(totalSizes, log2(below)/8+1)
	}
	var walk func(address int64, count, depth int)
	walk = func(address int64, count, depth int) {
		name, pointers := "BTLF", 0
		if depth > 0 {
			name, pointers = "BTIN", (count+1)*(f.offsetSize+countSize+totalSizes[depth-1])
		}
		node := f.at(address, 6+count*recordSize+pointers).expect(name).skip(2)
		for range count {
			visit(node.sub(recordSize))
		}
		for len(node.rest) > 0 {
			walk(node.address(), node.int(countSize), depth-1)
			node.skip(totalSizes[depth-1])
		}
	}
	if root, count := c.skip(2).address(), c.int(2); root != undefined {
		walk(root, count, depth)
	}
}

// dense visits the messages in a fractal heap. Each record of the tree holds
// the idSize bytes that identify one, at idOffset.
func (f *file) dense(heap, tree int64, idOffset, idSize int, visit func(*cursor)) {
	if heap == undefined {
		return
	}
	c := f.upTo(heap, 160).expect("FRHP").skip(3)
	if c.int(2) != 0 {
		unsupported("compressed groups")
	}
	c.skip(5 + 10*f.lengthSize + 2*f.offsetSize)
	h := fractalHeap{file: f, width: c.int(2), start: c.length(), mostDirect: c.length(), positionSize: (c.int(2) + 7) / 8}
	root, rows := c.skip(2).address(), c.int(2)
	if h.width == 0 || h.start == 0 || h.start > 1<<30 || h.positionSize > 8 {
		corrupt("a heap has impossible sizes")
	}
	f.walkTree2(tree, func(record *cursor) {
		// Other kinds of object are too large to be a link or an attribute of interest.
		if id := record.skip(idOffset).sub(idSize); id.int(1)>>4 == 0 {
			position := id.int(h.positionSize)
			visit(f.at(h.locate(root, rows, position), id.int(len(id.rest))))
		}
	})
}

type fractalHeap struct {
	*file
	width, start, mostDirect, positionSize int
}

// locate finds a position within a block that has so many rows of children, whose sizes double.
func (h fractalHeap) locate(block int64, rows, position int) int64 {
	if rows <= 0 {
		return block + int64(position)
	}
	size := h.start
	for row := 0; row < rows && size < 1<<46; row++ {
		if row >= 2 {
			size *= 2
		}
		if position >= size*h.width {
			position -= size * h.width
			continue
		}
		entry := 5 + h.offsetSize + h.positionSize + (row*h.width+position/size)*h.offsetSize
		child, childRows := h.at(block+int64(entry), h.offsetSize).address(), 0
		if size > h.mostDirect {
			childRows = min(rows-1, log2(size)-log2(h.start*h.width)+1)
		}
		return h.locate(child, childRows, position%size)
	}
	corrupt("an object lies outside its heap")
	return undefined
}

// globalHeap returns the objects of a collection, by index.
func (f *file) globalHeap(address int64) map[int64][]byte {
	if objects, ok := f.heaps[address]; ok {
		return objects
	}
	head := 8 + f.lengthSize
	c := f.at(address, f.at(address, head).expect("GCOL").skip(4).length()).skip(pad8(head))
	objects := map[int64][]byte{}
	for len(c.rest) >= pad8(head) {
		entry := c.sub(pad8(head))
		index, size := entry.wide(2), entry.skip(6).length()
		if index == 0 {
			break
		}
		objects[index] = c.take(size)
		c.skip(min(len(c.rest), pad8(size)-size))
	}
	f.heaps[address] = objects
	return objects
}
