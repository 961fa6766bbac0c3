package job

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// ReadText returns a text file as UTF-8, whichever way an editor saved it.
func (e *Env) ReadText(name File) ([]byte, error) {
	content, err := e.ReadFile(name)
	if err != nil {
		return nil, err
	}
	fallback := unicode.UTF8.NewDecoder()
	if !utf8.Valid(content) {
		fallback = charmap.Windows1252.NewDecoder()
	}
	return io.ReadAll(transform.NewReader(bytes.NewReader(content), unicode.BOMOverride(fallback)))
}

// ReadTOML decodes a run file. A key that Settings lacks is an error.
func ReadTOML[Settings any](e *Env, name File) (*Settings, error) {
	const limit = 1 << 20
	content, err := e.ReadText(name)
	if err != nil {
		return nil, err
	}
	if len(content) > limit {
		return nil, e.blame(name, fmt.Errorf("%s is larger than the limit of 1 MiB for a TOML file", name))
	}
	settings := new(Settings)
	err = toml.NewDecoder(bytes.NewReader(content)).DisallowUnknownFields().Decode(settings)
	if unknown, ok := errors.AsType[*toml.StrictMissingError](err); ok {
		line, _ := unknown.Errors[0].Position()
		return nil, e.blame(name, fmt.Errorf("%s, line %d: there is no key %q: check its spelling and its section", name, line, strings.Join(unknown.Errors[0].Key(), ".")))
	}
	if fault, ok := errors.AsType[*toml.DecodeError](err); ok {
		line, column := fault.Position()
		message := strings.TrimPrefix(fault.Error(), "toml: ")
		if kind, _, mismatch := strings.Cut(message, " into "); mismatch && strings.HasPrefix(kind, "cannot decode TOML") {
			message = "this key does not take a value of the kind" + strings.TrimPrefix(kind, "cannot decode TOML")
		}
		return nil, e.blame(name, fmt.Errorf("%s, line %d, column %d: %s; text and quantities go in quotes, as in \"20C\"", name, line, column, message))
	}
	if err != nil {
		return nil, e.blame(name, fmt.Errorf("%s: %s", name, strings.TrimPrefix(err.Error(), "toml: ")))
	}
	return settings, nil
}
