package server

import (
	"encoding/json"
	"net/http"
	"sync/atomic"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
)

// The routes under /workbench/ serve the program's own pages. Unlike the API,
// they may change with any release.

type page struct {
	Title job.Page `json:"title"`
	Jobs  []form   `json:"jobs"`
}

// form is what the browser needs to offer a job.
type form struct {
	Path         string      `json:"path"`
	Title        string      `json:"title"`
	Summary      string      `json:"summary"`
	Details      string      `json:"details"`
	Params       []job.Param `json:"params"`
	Example      []job.Arg   `json:"example"`
	ExampleFiles []string    `json:"example_files"`
}

func (s *server) pages() []page {
	var pages []page
	for _, title := range job.Pages() {
		p := page{Title: title}
		for i := range s.Jobs {
			if j := &s.Jobs[i]; j.Page == title {
				p.Jobs = append(p.Jobs, form{route("", j), j.Title, j.Summary, j.Details, append([]job.Param{}, j.Params()...), j.Example, j.ExampleFiles})
			}
		}
		if p.Jobs != nil {
			pages = append(pages, p)
		}
	}
	return pages
}

type progress struct {
	Stage string `json:"stage"`
	Done  int    `json:"done"`
	Total int    `json:"total"`
}

// event is one line of the answer to a run: progress, or else the last line.
type event struct {
	Progress *progress      `json:"progress,omitempty"`
	HTML     string         `json:"html,omitempty"`
	Command  string         `json:"command,omitempty"`
	Layouts  []table.Layout `json:"layouts,omitempty"`
	Problem  *Problem       `json:"problem,omitempty"`
}

// serveRun streams a job's progress and then its report. A fault in the input
// is an everyday event while someone types, so the status is always 200.
func (s *server) serveRun(w http.ResponseWriter, r *http.Request, j *job.Job) {
	var latest atomic.Pointer[progress]
	q := &run{request: request{job: j}, onProgress: func(stage string, done, total int) { latest.Store(&progress{stage, done, total}) }}
	q.render = report.WriteFragment
	w.Header().Set("Content-Type", "application/x-ndjson")
	finished := make(chan *outcome)
	go func() { finished <- s.execute(w, r, q) }()
	lines, ticker := json.NewEncoder(w), time.NewTicker(100*time.Millisecond)
	defer ticker.Stop()
	for {
		// Writes fail only when the client has gone, which also cancels the job.
		select {
		case <-ticker.C:
			if p := latest.Swap(nil); p != nil {
				_ = lines.Encode(event{Progress: p})
				_ = http.NewResponseController(w).Flush()
			}
		case out := <-finished:
			last := event{Layouts: out.layouts}
			if out.err != nil {
				last.Problem = problemOf(out.err)
			} else {
				last.HTML, last.Command = out.body.String(), j.CommandLine(q.args)
			}
			_ = lines.Encode(last)
			return
		}
	}
}
