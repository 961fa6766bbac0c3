// Package server offers every job over HTTP: as a versioned API, and through
// the browser workbench. It never reads or writes a path: a job's files are the
// request's uploads.
package server

import (
	"context"
	"embed"
	"errors"
	"fmt"
	"net"
	"net/http"
	"runtime"
	"strings"
	"sync"
	"time"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
)

// Limits bound what one request, and all at once, may ask for.
type Limits struct {
	BodyBytes int64
	Job       job.Limits
	Time      time.Duration // from a request's arrival to its result
	Running   int           // jobs at work
	Waiting   int           // requests queued behind them
}

// DefaultLimits returns the limits of hgkit serve.
func DefaultLimits() Limits {
	return Limits{BodyBytes: 32 << 20, Job: job.Limits{Rows: 100_000, Trials: 5_000_000},
		Time: time.Minute, Running: max(4, runtime.GOMAXPROCS(0)), Waiting: 256}
}

// Config is what a server needs.
type Config struct {
	Jobs   []job.Job
	Limits Limits
	// Token, if set, must come with every request. Without one, only requests
	// addressed to a loopback name are answered.
	Token string
}

type server struct {
	Config
	admitted, running chan struct{}
}

const apiPrefix = "/api/v1/"

// route returns a job's path under a prefix: "cems rata" becomes "cems/rata".
func route(prefix string, j *job.Job) string { return prefix + strings.ReplaceAll(j.Name, " ", "/") }

//go:embed assets
var assets embed.FS

// Handler returns the API and the workbench.
func Handler(config Config) http.Handler {
	s := &server{config, make(chan struct{}, config.Limits.Running+config.Limits.Waiting), make(chan struct{}, config.Limits.Running)}
	mux := http.NewServeMux()
	for i := range s.Jobs {
		j := &s.Jobs[i]
		api := func(w http.ResponseWriter, r *http.Request) { s.serveAPI(w, r, j) }
		mux.HandleFunc("GET "+route(apiPrefix, j), api)
		mux.HandleFunc("POST "+route(apiPrefix, j), api)
		mux.HandleFunc("POST "+route("/workbench/run/", j), func(w http.ResponseWriter, r *http.Request) { s.serveRun(w, r, j) })
	}
	mux.HandleFunc("GET "+apiPrefix, func(w http.ResponseWriter, _ *http.Request) {
		refuse(w, &refusal{http.StatusNotFound, "there is no such job: /openapi.json lists them"})
	})
	description := sync.OnceValue(s.openAPI)
	mux.HandleFunc("GET /openapi.json", func(w http.ResponseWriter, _ *http.Request) { sendJSON(w, http.StatusOK, description()) })
	mux.HandleFunc("GET /workbench/pages", func(w http.ResponseWriter, _ *http.Request) { sendJSON(w, http.StatusOK, s.pages()) })
	mux.HandleFunc("GET /assets/report.css", func(w http.ResponseWriter, r *http.Request) {
		http.ServeContent(w, r, "report.css", time.Time{}, strings.NewReader(report.Stylesheet))
	})
	mux.HandleFunc("GET /assets/{name}", func(w http.ResponseWriter, r *http.Request) {
		if strings.HasSuffix(r.URL.Path, ".js") { // Windows may map it to text/plain
			w.Header().Set("Content-Type", "text/javascript; charset=utf-8")
		}
		http.ServeFileFS(w, r, assets, r.URL.Path)
	})
	mux.HandleFunc("GET /{$}", func(w http.ResponseWriter, r *http.Request) { http.ServeFileFS(w, r, assets, "assets/index.html") })
	mux.Handle("GET /examples/", http.StripPrefix("/examples", http.FileServerFS(examples.FS())))
	return s.guard(mux)
}

// Listen opens an address. Any but a loopback address needs a token.
func Listen(ctx context.Context, address, token string) (net.Listener, error) {
	const shortestToken = 16
	host, _, err := net.SplitHostPort(address)
	switch {
	case err != nil:
		return nil, fmt.Errorf("%q is not an address such as 127.0.0.1:8080", address)
	case token == "" && !isLoopback(host):
		return nil, fmt.Errorf("%s can be reached from other machines, so it needs a token: set HGKIT_TOKEN or --token", address)
	case token != "" && len(token) < shortestToken:
		return nil, fmt.Errorf("the token is too easy to guess: use %d characters or more", shortestToken)
	}
	listener, err := new(net.ListenConfig).Listen(ctx, "tcp", address)
	if err != nil {
		return nil, fmt.Errorf("%w: choose another address with --listen", err)
	}
	return listener, nil
}

// Serve answers until ctx ends. Requests under way then get a few seconds to
// finish before they are cancelled.
func Serve(ctx context.Context, listener net.Listener, config Config) error {
	const grace = 3 * time.Second
	web := &http.Server{Handler: Handler(config), ReadHeaderTimeout: 10 * time.Second, ReadTimeout: config.Limits.Time + grace,
		WriteTimeout: 2 * config.Limits.Time, IdleTimeout: 2 * time.Minute, MaxHeaderBytes: 64 << 10}
	failed := make(chan error, 1)
	go func() { failed <- web.Serve(listener) }()
	select {
	case err := <-failed:
		return err
	case <-ctx.Done():
	}
	closing, cancel := context.WithTimeout(context.WithoutCancel(ctx), grace)
	defer cancel()
	if err := web.Shutdown(closing); !errors.Is(err, context.DeadlineExceeded) {
		return err
	}
	return web.Close()
}
