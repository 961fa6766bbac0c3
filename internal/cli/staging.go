package cli

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"
	"sync"
)

// staging writes files under temporary names beside their destinations, so
// that a failure or an interrupt leaves no part of one and harms no old one.
type staging struct {
	mutex     sync.Mutex
	staged    []stagedFile
	discarded bool
}

type stagedFile struct {
	file *os.File
	path string
}

// writeFailure names the destination, not the temporary file.
func writeFailure(path string, err error) error {
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		return fmt.Errorf("cannot write %s: %w", path, inner.Err)
	}
	return err
}

func (s *staging) create(path string) (*os.File, error) {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.discarded {
		return nil, fs.ErrClosed
	}
	if target, err := filepath.EvalSymlinks(path); err == nil {
		path = target
	}
	old, err := os.Stat(path)
	if err == nil && (!old.Mode().IsRegular() || old.Mode().Perm()&0o200 == 0) {
		return nil, fmt.Errorf("cannot write %s: it is read-only, or not a regular file", path)
	}
	file, err := os.OpenFile(filepath.Join(filepath.Dir(path), ".hgkit-"+rand.Text()+".tmp"), os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return nil, err
	}
	s.staged = append(s.staged, stagedFile{file, path})
	if old != nil {
		_ = file.Chmod(old.Mode().Perm()) // not every file system keeps permissions
	}
	return file, nil
}

// stage writes one file, which commit will put in place.
func (s *staging) stage(path string, write func(io.Writer) error) error {
	file, err := s.create(path)
	if err == nil {
		err = cmp.Or(write(file), syncSmall(file), file.Close())
	}
	return writeFailure(path, err)
}

// syncSmall waits until a report is on the disk, so that it survives a power
// cut. A long table would wait longer for that than it took to compute, and is
// left to the system.
func syncSmall(file *os.File) error {
	const small = 16 << 20
	if info, err := file.Stat(); err != nil || info.Size() > small {
		return err
	}
	return file.Sync()
}

func (s *staging) commit() error {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	if s.discarded {
		return fs.ErrClosed
	}
	for len(s.staged) > 0 {
		next := s.staged[0]
		if err := os.Rename(next.file.Name(), next.path); err != nil {
			return fmt.Errorf("cannot write %s: %w", next.path, errors.Unwrap(err))
		}
		s.staged = s.staged[1:]
	}
	return nil
}

// discard removes whatever has not been committed, and allows no more.
func (s *staging) discard() {
	s.mutex.Lock()
	defer s.mutex.Unlock()
	s.discarded = true
	for _, left := range s.staged {
		_ = left.file.Close() // it may be closed already
		_ = os.Remove(left.file.Name())
	}
}
