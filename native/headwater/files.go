package main

import (
	"io"
	"io/fs"
	"os"
	"time"
)

// osFS opens paths as the user typed them, and "-" as standard input.
type osFS struct{ stdin io.Reader }

func (f osFS) Open(name string) (fs.File, error) {
	if name == "-" {
		if redirected, ok := f.stdin.(*os.File); ok {
			if err := guardInput(redirected); err != nil {
				return nil, err
			}
		}
		return stream{f.stdin}, nil
	}
	file, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	if err := guardInput(file); err != nil {
		_ = file.Close()
		return nil, err
	}
	return file, nil
}

func guardInput(file *os.File) error {
	info, err := file.Stat()
	if err != nil {
		return err
	}
	return fileGuard.reads(info)
}

// stream is a reader as a file of unknown size, and is its own fs.FileInfo.
type stream struct{ io.Reader }

func (s stream) Stat() (fs.FileInfo, error) { return s, nil }
func (stream) Close() error                 { return nil }
func (stream) Name() string                 { return "-" }
func (stream) Size() int64                  { return 0 }
func (stream) Mode() fs.FileMode            { return fs.ModeNamedPipe }
func (stream) ModTime() time.Time           { return time.Time{} }
func (stream) IsDir() bool                  { return false }
func (stream) Sys() any                     { return nil }
