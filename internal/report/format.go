package report

import (
	"bufio"
	"encoding/json"
	"fmt"
	"io"
	"strings"
)

// Format is a kind of output. Its value is also the file extension.
type Format string

// The formats.
const (
	PlainText Format = "txt"
	JSON      Format = "json"
	CSV       Format = "csv"
	XLSX      Format = "xlsx"
	HTML      Format = "html"
	PDF       Format = "pdf"
)

// ParseFormat reads a format's name or file extension.
func ParseFormat(name string) (Format, error) {
	switch f := Format(strings.ToLower(strings.TrimPrefix(name, "."))); f {
	case "text":
		return PlainText, nil
	case "htm":
		return HTML, nil
	case PlainText, JSON, CSV, XLSX, HTML, PDF:
		return f, nil
	}
	return "", fmt.Errorf("%q is not an output format: use txt, json, csv, xlsx, html or pdf", name)
}

// MediaType returns the format's type for HTTP.
func (f Format) MediaType() string {
	switch f {
	case JSON:
		return "application/json"
	case CSV:
		return "text/csv; charset=utf-8"
	case XLSX:
		return "application/vnd.openxmlformats-officedocument.spreadsheetml.sheet"
	case HTML:
		return "text/html; charset=utf-8"
	case PDF:
		return "application/pdf"
	default:
		return "text/plain; charset=utf-8"
	}
}

// Write renders a result. Plain text leaves the warnings out, since a terminal
// shows them beside it.
func Write(w io.Writer, f Format, r Result) error {
	if f == JSON {
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		encoder.SetEscapeHTML(false)
		return encoder.Encode(r)
	}
	buffered := bufio.NewWriter(w)
	var err error
	switch doc := r.Document(); f {
	case CSV:
		err = writeCSV(buffered, &doc)
	case XLSX:
		err = writeXLSX(buffered, &doc, r.Common())
	case HTML:
		writeHTML(buffered, &doc, r.Common())
	case PDF:
		err = writePDF(buffered, &doc, r.Common())
	default:
		writeText(buffered, &doc, r.Common())
	}
	if err != nil {
		return err
	}
	return buffered.Flush()
}

// WriteFile is Write for a file, in which plain text keeps its warnings.
func WriteFile(w io.Writer, f Format, r Result) error {
	if err := Write(w, f, r); err != nil || f != PlainText {
		return err
	}
	return WriteWarnings(w, r)
}

// WriteWarnings writes each warning as a line of text.
func WriteWarnings(w io.Writer, r Result) error {
	for _, warning := range r.Common().Warnings {
		if _, err := fmt.Fprintln(w, "warning:", Printable(warning)); err != nil {
			return err
		}
	}
	return nil
}
