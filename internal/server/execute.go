package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
)

// refusal is an error with its own HTTP status.
type refusal struct {
	status  int
	message string
}

func (r *refusal) Error() string { return r.message }

// Problem is the body of every error response (RFC 9457).
type Problem struct {
	Status int    `json:"status"`
	Title  string `json:"title"`
	Detail string `json:"detail" doc:"the cause, its place and the remedy"`
	Field  string `json:"field,omitempty" doc:"the parameter at fault"`
}

func problemOf(err error) *Problem {
	p := &Problem{Status: http.StatusBadRequest, Detail: err.Error()}
	if refused, ok := errors.AsType[*refusal](err); ok {
		p.Status = refused.status
	}
	if errors.Is(err, job.ErrInternal) {
		p.Status = http.StatusInternalServerError
	}
	if fault, ok := errors.AsType[*job.FieldError](err); ok {
		p.Field = fault.Field
	}
	p.Title = http.StatusText(p.Status)
	return p
}

func sendJSON[Body any](w http.ResponseWriter, status int, body Body) {
	if w.Header().Get("Content-Type") == "" {
		w.Header().Set("Content-Type", "application/json")
	}
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(body) // a client that has gone cannot be told
}

func refuse(w http.ResponseWriter, err error) {
	p := problemOf(err)
	if p.Status == http.StatusTooManyRequests {
		w.Header().Set("Retry-After", "1")
	}
	w.Header().Set("Content-Type", "application/problem+json")
	sendJSON(w, p.Status, p)
}

// outcome is a finished run.
type outcome struct {
	body    bytes.Buffer
	layouts []table.Layout
	err     error
}

// run is one request on its way through the server.
type run struct {
	request
	// render writes the result. It runs inside the limits, like the job.
	render     func(io.Writer, report.Result) error
	onProgress func(stage string, done, total int)
}

// execute reads a request and does its job within the server's limits.
func (s *server) execute(w http.ResponseWriter, r *http.Request, q *run) *outcome {
	tooLarge := &refusal{http.StatusRequestEntityTooLarge,
		fmt.Sprintf("the request is larger than the limit of %d KiB: use the command line for such files", s.Limits.BodyBytes>>10)}
	if r.ContentLength > s.Limits.BodyBytes {
		return &outcome{err: tooLarge}
	}
	ctx, cancel := context.WithTimeoutCause(r.Context(), s.Limits.Time, &refusal{http.StatusUnprocessableEntity,
		fmt.Sprintf("the work takes longer than the limit of %v: ask for less, or use the command line", s.Limits.Time)})
	defer cancel()
	release, err := s.admit(ctx)
	if err != nil {
		return &outcome{err: err}
	}
	r.Body = http.MaxBytesReader(w, r.Body, s.Limits.BodyBytes)
	if err := q.read(r); err != nil {
		release()
		if _, over := errors.AsType[*http.MaxBytesError](err); over {
			err = tooLarge
		}
		return &outcome{err: err}
	}
	// The job keeps its place until it really stops, even if the answer has gone.
	done := make(chan *outcome, 1)
	go func() {
		defer release()
		done <- s.work(ctx, q)
	}()
	select {
	case result := <-done:
		if result.err == nil || ctx.Err() == nil {
			return result
		}
	case <-ctx.Done():
	}
	return &outcome{err: context.Cause(ctx)}
}

// admit waits for a free place, unless the queue is full.
func (s *server) admit(ctx context.Context) (release func(), err error) {
	busy := &refusal{http.StatusTooManyRequests, fmt.Sprintf(
		"the server is at its limit of %d running and %d waiting requests: try again shortly", s.Limits.Running, s.Limits.Waiting)}
	select {
	case s.admitted <- struct{}{}:
	default:
		return nil, busy
	}
	select {
	case s.running <- struct{}{}:
		return func() { <-s.running; <-s.admitted }, nil
	case <-ctx.Done():
		<-s.admitted
		return nil, busy
	}
}

func (s *server) work(ctx context.Context, q *run) *outcome {
	env := job.NewEnv(ctx, q.files)
	env.Limits, env.OnProgress = s.Limits.Job, q.onProgress
	defer env.Close()
	out := &outcome{}
	out.err = job.Guard(func() error {
		result, err := q.job.Run(env, q.args)
		if err != nil {
			return err
		}
		return q.render(&out.body, result)
	})
	out.layouts, out.err = env.Layouts(), q.placeCellFault(out.err)
	return out
}

// placeCellFault ties a fault in a table to the parameter that names the file.
func (q *request) placeCellFault(err error) error {
	fault, inTable := errors.AsType[*table.Error](err)
	if _, placed := errors.AsType[*job.FieldError](err); !inTable || placed {
		return err
	}
	for _, arg := range q.args {
		if arg.Value == fault.File {
			return &job.FieldError{Field: arg.Name, Err: err}
		}
	}
	return err
}
