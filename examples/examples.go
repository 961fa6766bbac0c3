// Package examples builds the example files into the program.
package examples

import (
	"embed"
	"io"
	"io/fs"
	"strings"
)

//go:embed README.md */*
var files embed.FS

// FS returns the examples, without the leading "examples/".
func FS() fs.FS { return files }

// Open opens an example by its path from the repository's root.
func Open(name string) (io.ReadCloser, error) {
	inner, ok := strings.CutPrefix(name, "examples/")
	if info, err := fs.Stat(files, inner); !ok || err != nil || info.IsDir() {
		return nil, fs.ErrNotExist
	}
	return files.Open(inner)
}
