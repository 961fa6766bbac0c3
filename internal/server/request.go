package server

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"regexp"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
)

// request is a job's arguments and files, with the wishes for its output.
type request struct {
	job                        *job.Job
	args                       []job.Arg
	files                      uploads
	format, field, decimalMark string
}

func (q *request) add(name, value string) error {
	const mostArgs = 2000
	switch name = strings.ReplaceAll(name, "_", "-"); name {
	case "token":
	case "format":
		q.format = value
	case "field":
		q.field = value
	case "decimal-mark":
		q.decimalMark = value
	default:
		if q.args = append(q.args, job.Arg{Name: name, Value: value}); len(q.args) > mostArgs {
			return fmt.Errorf("the request has more than the limit of %d parameters", mostArgs)
		}
	}
	return nil
}

// read takes the parameters from the query and, in a POST, from the body.
func (q *request) read(r *http.Request) error {
	if err := q.readQuery(r.URL.RawQuery); err != nil || r.Method != http.MethodPost || r.ContentLength == 0 {
		return err
	}
	var err error
	switch mediaType, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type")); mediaType {
	case "application/json":
		err = q.readJSON(r.Body)
	case "multipart/form-data":
		err = q.readForm(r)
	default:
		return &refusal{http.StatusUnsupportedMediaType, "send the body as application/json or as multipart/form-data"}
	}
	return cmp.Or(err, q.files.check())
}

func (q *request) readQuery(query string) error {
	for pair := range strings.FieldsFuncSeq(query, func(r rune) bool { return r == '&' }) {
		name, value, _ := strings.Cut(pair, "=")
		// A formula seldom escapes its URL, and in a quantity neither sign is in doubt.
		if p := q.job.Param(strings.ReplaceAll(name, "_", "-")); p != nil && len(p.Units) > 0 {
			value = bareSigns.ReplaceAllStringFunc(value, func(s string) string { return strings.NewReplacer("+", "%2B", "%", "%25").Replace(s) })
		}
		plainName, errName := url.QueryUnescape(name)
		plain, errValue := url.QueryUnescape(value)
		if errName != nil || errValue != nil {
			return job.Invalid(name, "%.60q is not escaped for a URL: write a percent sign as %%25", pair)
		}
		if err := q.add(plainName, plain); err != nil {
			return err
		}
	}
	return nil
}

var bareSigns = regexp.MustCompile(`\+-|\d[eE]\+|%$|%@`)

// values is what a JSON request gives for one parameter: a string, a number, a
// truth value, or a list of them.
type values []string

func (v *values) UnmarshalJSON(data []byte) error {
	items := []json.RawMessage{data}
	if data[0] == '[' {
		if err := json.Unmarshal(data, &items); err != nil {
			return err
		}
	}
	for _, item := range items {
		text := string(item)
		switch item[0] {
		case '[', '{':
			return errors.New("a value must be a string, a number, true, false, or a list of those")
		case '"', 'n':
			text = ""
			if err := json.Unmarshal(item, &text); err != nil {
				return err
			}
		}
		*v = append(*v, text)
	}
	return nil
}

func (q *request) readJSON(body io.Reader) error {
	var members map[string]json.RawMessage // keyed by the job's own parameters
	if err := json.NewDecoder(body).Decode(&members); err != nil {
		return fmt.Errorf("the body is not a JSON object of parameters: %w", err)
	}
	for _, name := range slices.Sorted(maps.Keys(members)) {
		if name == "uploads" {
			if json.Unmarshal(members[name], &q.files) != nil {
				return errors.New(`uploads must be a list like [{"name": "run.csv", "text": "..."}]`)
			}
			continue
		}
		var given values
		if err := json.Unmarshal(members[name], &given); err != nil {
			return job.Invalid(name, "%s: %w", name, err)
		}
		for _, value := range given {
			if err := q.add(name, value); err != nil {
				return err
			}
		}
	}
	return nil
}

// readForm reads the parts one by one, so that none is spooled to the disk.
func (q *request) readForm(r *http.Request) error {
	form, err := r.MultipartReader()
	for err == nil {
		part, failure := form.NextPart()
		if errors.Is(failure, io.EOF) {
			return nil
		}
		if failure != nil {
			return fmt.Errorf("the form cannot be read: %w", failure)
		}
		content, failure := io.ReadAll(part)
		value := string(content)
		if part.FileName() != "" {
			value, q.files = part.FileName(), append(q.files, Upload{Name: part.FileName(), Base64: content})
		}
		if err = failure; err == nil && part.FormName() != "uploads" {
			err = q.add(part.FormName(), value)
		}
	}
	return err
}
