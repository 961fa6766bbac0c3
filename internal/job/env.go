package job

import (
	"context"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// MaxFileBytes is the limit on a file that is not a table: a run file, a
// certificate or a saved fit.
const MaxFileBytes = 32 << 20

// Files is where a job's inputs come from: the disk, or a request's uploads.
// A job never touches the file system itself.
type Files interface {
	// Open returns an error that wraps fs.ErrNotExist if there is no such file.
	Open(name File) (io.ReadCloser, error)
	// Beside resolves a name that the file base gives for another file.
	Beside(base File, name string) File
}

// Limits lower the built-in limits, as a server must. Zero leaves one as it is.
type Limits struct {
	Rows   int
	Trials int
}

// Env is one run's contact with the world.
type Env struct {
	Context context.Context
	Files   Files
	Limits  Limits
	Today   time.Time
	// Streaming says that the only output is CSV, which a result may then write
	// through Document.Stream.
	Streaming bool
	// OnProgress, if set, hears of long work. It is safe for concurrent use.
	OnProgress func(stage string, done, total int)

	given    []string
	fields   map[File]string // the parameter that named each file
	notes    []string
	inputs   []certificate.File
	tables   []*table.Table
	layouts  []table.Layout
	unused   []table.Assignment
	known    []string
	streamed []io.Closer
}

// NewEnv returns an environment for one run.
func NewEnv(ctx context.Context, files Files) *Env {
	return &Env{Context: ctx, Files: files, Today: time.Now(), fields: map[File]string{}}
}

// Given reports whether the user set a parameter, rather than its default.
func (e *Env) Given(name string) bool { return slices.Contains(e.given, name) }

// Progress reports how far long work is. It returns an error once the user has
// cancelled, and the work must then stop.
func (e *Env) Progress(stage string, done, total int) error {
	if e.OnProgress != nil {
		e.OnProgress(stage, done, total)
	}
	return e.Context.Err()
}

func (e *Env) note(text string) {
	if text != "" {
		e.notes = append(e.notes, text)
	}
}

// Notes lists what was assumed or passed over in reading the inputs so far.
func (e *Env) Notes() []string {
	notes := slices.Clone(e.notes)
	for _, t := range e.tables {
		notes = append(notes, t.Notes()...)
	}
	return notes
}

// Close releases the files that a streamed result still reads.
func (e *Env) Close() {
	for _, file := range e.streamed {
		_ = file.Close() // it was only read
	}
}

// Exists reports whether a parameter that may be a name or a file is a file.
func (e *Env) Exists(name string) bool {
	file, err := e.Files.Open(File(name))
	if err == nil {
		_ = file.Close() // nothing was read
	}
	return err == nil
}

// Beside resolves a name that a run file gives for another file.
func (e *Env) Beside(base File, name string) File {
	file := e.Files.Beside(base, name)
	if _, known := e.fields[file]; !known {
		e.fields[file] = e.fields[base]
	}
	return file
}

// String returns the file's name as messages give it.
func (f File) String() string {
	if f == "-" {
		return "standard input"
	}
	return string(f)
}

// Base returns the name without its folders, whichever system wrote it.
func (f File) Base() string { return path.Base(strings.ReplaceAll(f.String(), `\`, "/")) }

// blame ties an error in a file to the parameter that named the file.
func (e *Env) blame(name File, err error) error {
	if field := e.fields[name]; field != "" {
		return &FieldError{field, err}
	}
	return err
}

func (e *Env) open(name File) (io.ReadCloser, error) {
	file, err := e.Files.Open(name)
	if inner, ok := errors.AsType[*fs.PathError](err); ok {
		err = inner.Err
	}
	if err != nil {
		return nil, e.blame(name, fmt.Errorf("cannot read %s: %w", name, err))
	}
	return file, nil
}

// consume hands a file to read, and records its hash for a certificate.
func (e *Env) consume(name File, read func(io.Reader) error) error {
	file, err := e.open(name)
	if err != nil {
		return err
	}
	defer func() { _ = file.Close() }() // it was only read
	hash := sha256.New()
	if err := read(io.TeeReader(file, hash)); err != nil {
		return e.blame(name, err)
	}
	if input := (certificate.File{Name: name.Base(), SHA256: hex.EncodeToString(hash.Sum(nil))}); !slices.Contains(e.inputs, input) {
		e.inputs = append(e.inputs, input)
	}
	return nil
}

// ReadFile returns the content of a file that is not a table.
func (e *Env) ReadFile(name File) (content []byte, err error) {
	err = e.consume(name, func(r io.Reader) error {
		if content, err = io.ReadAll(io.LimitReader(r, MaxFileBytes+1)); err != nil {
			return fmt.Errorf("cannot read %s: %w", name, err)
		}
		if len(content) > MaxFileBytes {
			return fmt.Errorf("%s is larger than the limit of %d MiB", name, MaxFileBytes>>20)
		}
		return nil
	})
	return content, err
}
