//go:build js

package main

import (
	"fmt"
	"io"
	"io/fs"
	"path"
	"strings"
	"syscall/js"
	"time"
)

// blobFS is the files that a user chose, by path. It reads only the parts that
// a reader asks for, so a large recording need not fit in memory.
type blobFS map[string]js.Value

func newBlobFS(paths []string, blobs js.Value) blobFS {
	fsys := blobFS{}
	for i, name := range paths {
		fsys[name] = blobs.Index(i)
	}
	return fsys
}

func (fsys blobFS) Open(name string) (fs.File, error) {
	if blob, ok := fsys[name]; ok {
		size := int64(blob.Get("size").Float())
		return &blobFile{io.NewSectionReader(&blobReader{blob: blob}, 0, size), info{name, size, false}}, nil
	}
	if entries, _ := fsys.ReadDir(name); len(entries) > 0 {
		return &blobFile{io.NewSectionReader(strings.NewReader(""), 0, 0), info{name, 0, true}}, nil
	}
	return nil, &fs.PathError{Op: "open", Path: name, Err: fs.ErrNotExist}
}

func (fsys blobFS) ReadDir(dir string) ([]fs.DirEntry, error) {
	var entries []fs.DirEntry
	seen := map[string]bool{}
	for name, blob := range fsys {
		rest, inside := strings.CutPrefix(name, dir+"/")
		if base, _, folder := strings.Cut(rest, "/"); inside && !seen[base] {
			seen[base] = true
			entries = append(entries, fs.FileInfoToDirEntry(info{base, int64(blob.Get("size").Float()), folder}))
		}
	}
	return entries, nil
}

type blobFile struct {
	*io.SectionReader
	info info
}

func (f *blobFile) Stat() (fs.FileInfo, error) { return f.info, nil }
func (*blobFile) Close() error                 { return nil }

// blobReader keeps the last block, since each read is a trip to the browser's process.
type blobReader struct {
	blob  js.Value
	start int64
	block []byte
}

const blockBytes = 1 << 20

func (r *blobReader) ReadAt(p []byte, offset int64) (n int, err error) {
	defer func() {
		if thrown := recover(); thrown != nil {
			err = fmt.Errorf("the browser can no longer read it, perhaps because it has changed; choose it again (%v)", thrown)
		}
	}()
	for n < len(p) {
		at := offset + int64(n)
		if at < r.start || at >= r.start+int64(len(r.block)) {
			if r.fetch(at, max(len(p)-n, blockBytes)); len(r.block) == 0 {
				return n, io.EOF
			}
		}
		n += copy(p[n:], r.block[at-r.start:])
	}
	return n, nil
}

func (r *blobReader) fetch(start int64, length int) {
	end := start + int64(min(length, 16*blockBytes))
	buffer := js.Global().Get("FileReaderSync").New().Call("readAsArrayBuffer", r.blob.Call("slice", start, end))
	bytes := js.Global().Get("Uint8Array").New(buffer)
	if cap(r.block) < bytes.Length() {
		r.block = make([]byte, bytes.Length())
	}
	r.start, r.block = start, r.block[:bytes.Length()]
	js.CopyBytesToGo(r.block, bytes)
}

type info struct {
	name   string
	size   int64
	folder bool
}

func (i info) Name() string     { return path.Base(i.name) }
func (i info) Size() int64      { return i.size }
func (i info) IsDir() bool      { return i.folder }
func (info) ModTime() time.Time { return time.Time{} }
func (info) Sys() any           { return nil }
func (i info) Mode() fs.FileMode {
	if i.folder {
		return fs.ModeDir
	}
	return 0
}
