package server

import (
	"cmp"
	"encoding/json"
	"io"
	"maps"
	"mime"
	"net/http"
	"slices"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
)

const bareValue = "value"

// outputFormat returns the format of the response. A bare value is plain text.
func (q *request) outputFormat() (report.Format, error) {
	switch {
	case (q.format == bareValue) != (q.field != ""):
		return "", job.Invalid("field", "field and format=value go together, as in &field=concentration&format=value")
	case q.decimalMark != "" && q.decimalMark != "point" && q.decimalMark != "comma":
		return "", job.Invalid("decimal-mark", "decimal-mark is point or comma")
	case q.format == bareValue:
		return report.PlainText, nil
	}
	return report.ParseFormat(cmp.Or(q.format, string(report.JSON)))
}

func (s *server) serveAPI(w http.ResponseWriter, r *http.Request, j *job.Job) {
	q := &run{request: request{job: j}}
	q.render = func(body io.Writer, result report.Result) error {
		format, err := q.outputFormat()
		switch {
		case err != nil:
			return err
		case q.format == bareValue:
			return q.writeValue(body, result)
		}
		return report.WriteFile(body, format, result)
	}
	out := s.execute(w, r, q)
	if out.err != nil {
		refuse(w, out.err)
		return
	}
	format, _ := q.outputFormat() // render has accepted it
	w.Header().Set("Content-Type", format.MediaType())
	switch format {
	case report.HTML:
		w.Header().Set("Content-Security-Policy", reportPolicy)
	case report.CSV, report.XLSX, report.PDF:
		name := strings.ReplaceAll(j.Name, " ", "-") + "." + string(format)
		w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment", map[string]string{"filename": name}))
	default:
	}
	_, _ = out.body.WriteTo(w) // a client that has gone cannot be told
}

// writeValue writes one field of the JSON result, such as "concentration",
// "line.slope.U" or "points.0.predicted", with nothing around it.
func (q *request) writeValue(body io.Writer, result report.Result) error {
	node, err := json.Marshal(result)
	if err != nil {
		return err
	}
	for _, step := range strings.FieldsFunc(q.field, func(r rune) bool { return strings.ContainsRune(".[]", r) }) {
		members := membersOf(node)
		if node = members[step]; node == nil {
			return job.Invalid("field", "the result has no field %.60q: at that place it has %.300s", step, strings.Join(slices.Sorted(maps.Keys(members)), ", "))
		}
	}
	if value := membersOf(node)["value"]; value != nil {
		node = value
	}
	var texts values
	if json.Unmarshal(node, &texts) != nil {
		return job.Invalid("field", "%.60q is not one value: add one of %.300s", q.field, strings.Join(slices.Sorted(maps.Keys(membersOf(node))), ", "))
	}
	text := strings.Join(texts, "; ")
	if _, err := strconv.ParseFloat(string(node), 64); err == nil && q.decimalMark == "comma" {
		text = strings.Replace(text, ".", ",", 1)
	}
	_, err = io.WriteString(body, text)
	return err
}

// membersOf returns an object's members by key or a list's by index, else none.
func membersOf(node json.RawMessage) map[string]json.RawMessage {
	members := map[string]json.RawMessage{}
	var list []json.RawMessage
	if json.Unmarshal(node, &members) != nil && json.Unmarshal(node, &list) == nil {
		for i, item := range list {
			members[strconv.Itoa(i)] = item
		}
	}
	return members
}
