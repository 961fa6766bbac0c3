package cli

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
)

// disk is the job.Files of the command line. It remembers what was opened, so
// that no output can replace an input.
type disk struct {
	stdin  io.Reader
	opened []os.FileInfo
}

func (d *disk) Open(name job.File) (io.ReadCloser, error) {
	if name == "-" {
		if file, ok := d.stdin.(*os.File); ok {
			if info, err := file.Stat(); err == nil {
				d.opened = append(d.opened, info)
			}
		}
		return io.NopCloser(d.stdin), nil
	}
	file, err := os.Open(string(name))
	if errors.Is(err, os.ErrNotExist) && strings.HasPrefix(string(name), "examples/") {
		return nil, fmt.Errorf("%w; hgkit examples writes the example files here", os.ErrNotExist)
	}
	if err != nil {
		return nil, err
	}
	info, err := file.Stat()
	if err == nil && info.IsDir() {
		err = errors.New("it is a folder")
	}
	if err != nil {
		return nil, errors.Join(err, file.Close())
	}
	d.opened = append(d.opened, info)
	return file, nil
}

func (d *disk) Beside(base job.File, name string) job.File {
	name = filepath.FromSlash(strings.ReplaceAll(name, `\`, "/"))
	if filepath.IsAbs(name) {
		return job.File(name)
	}
	return job.File(filepath.Join(filepath.Dir(string(base)), name))
}

// isInput reports whether a path leads, by any name, to a file that was read.
func (d *disk) isInput(path string) bool {
	info, err := os.Stat(path)
	return err == nil && slices.ContainsFunc(d.opened, func(input os.FileInfo) bool { return os.SameFile(input, info) })
}
