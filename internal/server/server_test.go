package server

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime/multipart"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"testing/synctest"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/catalog"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/testkit"
)

func usual() Config { return Config{Jobs: catalog.Jobs(), Limits: DefaultLimits()} }

// ask sends a request straight to a handler. Headers come as name, value.
func ask(h http.Handler, target, body string, headers ...string) *httptest.ResponseRecorder {
	r := httptest.NewRequest(http.MethodGet, target, nil)
	if body != "" {
		r = httptest.NewRequest(http.MethodPost, target, strings.NewReader(body))
		r.Header.Set("Content-Type", "application/json")
	}
	r.Host = "127.0.0.1:8080"
	for _, header := range job.Args(headers...) {
		if r.Header.Set(header.Name, header.Value); header.Name == "Host" {
			r.Host = header.Value
		}
	}
	w := httptest.NewRecorder()
	h.ServeHTTP(w, r)
	return w
}

func expect(t *testing.T, w *httptest.ResponseRecorder, status int, text string) {
	t.Helper()
	if w.Code != status || !strings.Contains(w.Body.String(), text) {
		t.Errorf("got %d %.300s\nwant %d with %q", w.Code, w.Body, status, text)
	}
}

// The values are those of Huber's Table 4 at 20 °C, and 1 % of it.
func TestBareValueForSpreadsheets(t *testing.T) {
	h := Handler(usual())
	const query = "/api/v1/vapor?model=nist-ideal&unit=ng/mL&format=value"
	for suffix, want := range map[string]float64{"&temperature=20C&field=concentration": 14.09436, "&temperature=20C+-0&field=concentration.U&humidity=0%": 0.1409436,
		"&temperature=19C..21C:1C&field=points.1.concentration": 14.09436} {
		w := ask(h, query+suffix, "")
		got, err := strconv.ParseFloat(w.Body.String(), 64)
		if testkit.Close(t, suffix, got, want, 1e-6); err != nil {
			t.Errorf("%s: %s", suffix, w.Body)
		}
	}
	expect(t, ask(h, query+"&temperature=20,0C&field=concentration&decimal-mark=comma", ""), 200, "14,09436")
	expect(t, ask(h, query+"&temperature=20C&field=concentraton", ""), 400, "compressibility, concentration")
	expect(t, ask(h, query+"&temperature=20&field=concentration", ""), 400, `"field":"temperature"`)
	expect(t, ask(h, "/api/v1/vapor?temperature=20C&presure=1bar", ""), 400, "no parameter")
	expect(t, ask(h, "/api/v1/nothing", ""), 404, "no such job")
}

const threePoints = "setpoint [ug/m3],measured [ug/m3]\n1,1.1\n2,2.2\n3,3.3\n"

func TestFormUploadInEveryFormat(t *testing.T) {
	var body bytes.Buffer
	form := multipart.NewWriter(&body)
	testkit.Must(io.WriteString(testkit.Must(form.CreateFormFile("file", "run.csv")), threePoints))
	if err := errors.Join(form.WriteField("tolerance", "2%"), form.Close()); err != nil {
		t.Fatal(err)
	}
	h := Handler(usual())
	for format, want := range map[string]string{"json": `"pass": false`, "csv": "predicted [ug/m3]", "txt": "FAIL", "html": "<!doctype html>", "pdf": "%PDF-", "xlsx": "PK"} {
		expect(t, ask(h, "/api/v1/calibrate?format="+format, body.String(), "Content-Type", form.FormDataContentType()), 200, want)
	}
}

func TestNoRequestReadsAPath(t *testing.T) {
	path := filepath.Join(t.TempDir(), "run.csv")
	if err := os.WriteFile(path, []byte(threePoints), 0o600); err != nil {
		t.Fatal(err)
	}
	t.Chdir(filepath.Dir(path))
	h := Handler(usual())
	for _, name := range []string{path, "run.csv", "examples/../run.csv", "-"} {
		expect(t, ask(h, "/api/v1/calibrate", fmt.Sprintf(`{"file": %q}`, name)), 400, "was not uploaded")
	}
	expect(t, ask(h, "/api/v1/vapor?temperature=20C&model=run.csv", ""), 400, "nor a file")
	for _, flag := range []string{"config", "output"} {
		expect(t, ask(h, "/api/v1/vapor?temperature=20C&"+flag+"=run.csv", ""), 400, "no parameter")
	}
}

func TestOneUploadNeverStandsForTwoFiles(t *testing.T) {
	files := uploads{{Name: "trace.csv"}}
	testkit.Must(files.Open(files.Beside("run.toml", `low\trace.csv`)))
	if _, err := files.Open(files.Beside("run.toml", "high/trace.csv")); err == nil {
		t.Error("two folders' files were taken for one")
	}
}

func TestHostAndOriginAreChecked(t *testing.T) {
	h := Handler(usual())
	const target = "/api/v1/vapor?temperature=20C"
	expect(t, ask(h, target, "", "Host", "rebound.example:8080"), 403, "only to localhost")
	expect(t, ask(h, target, "", "Origin", "http://other.example"), 403, "other sites")
	expect(t, ask(h, target, "", "Origin", "null"), 403, "other sites")
	expect(t, ask(h, target, "", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "image"), 403, "other sites")
	expect(t, ask(h, target, "", "Host", "[::1]:8080", "Origin", "http://[::1]:8080"), 200, "concentration")
	page := ask(h, "/", "", "Host", "localhost", "Sec-Fetch-Site", "cross-site", "Sec-Fetch-Dest", "document")
	if expect(t, page, 200, "<title>hgkit"); !strings.HasPrefix(page.Header().Get("Content-Security-Policy"), "default-src 'none'") {
		t.Error("the page has no content security policy")
	}
}

func TestTokenGuardsOtherAddresses(t *testing.T) {
	// Refused before any socket is opened.
	if _, err := Listen(t.Context(), ":0", ""); err == nil || !strings.Contains(err.Error(), "needs a token") {
		t.Errorf("all interfaces without a token: %v", err)
	}
	config := usual()
	config.Token = "sixteen-letters-long"
	h := Handler(config)
	const target = "/api/v1/vapor?temperature=20C"
	expect(t, ask(h, target, ""), 401, "needs its token")
	expect(t, ask(h, target+"&token=wrong", ""), 401, "needs its token")
	expect(t, ask(h, target+"&token="+config.Token, "", "Host", "bench.example"), 200, "concentration")
	expect(t, ask(h, target, "", "Authorization", "Bearer "+config.Token), 200, "concentration")
	cookie, _, _ := strings.Cut(ask(h, "/?token="+config.Token, "").Header().Get("Set-Cookie"), ";")
	expect(t, ask(h, "/", "", "Cookie", cookie), 200, "<title>hgkit")
}

func TestSizeLimitsRefuseClearly(t *testing.T) {
	config := usual()
	config.Limits.BodyBytes, config.Limits.Job.Rows = 1<<10, 2
	h := Handler(config)
	expect(t, ask(h, "/api/v1/vapor", strings.Repeat(" ", 2<<10)), 413, "limit of 1 KiB")
	expect(t, ask(h, "/api/v1/calibrate", fmt.Sprintf(`{"file": "a", "uploads": [{"name": "a", "text": %q}]}`, threePoints)), 400, "limit of 2 rows")
	expect(t, ask(h, "/api/v1/vapor", `{"temperature": "20C", "monte_carlo": 1e7}`), 400, "limit of 5000000")
}

type idle struct{ report.Base }

func (*idle) Document() report.Document { return report.Document{} }

// waitingJob reports progress, and works until it is cancelled.
func waitingJob(started, stopped chan<- struct{}) job.Job {
	return job.Define(job.Info{Name: "wait", Title: "Wait", Page: job.ValidationPage}, func(env *job.Env, _ *struct{}) (*idle, error) {
		_ = env.Progress("waiting", 1, 4)
		started <- struct{}{}
		<-env.Context.Done()
		stopped <- struct{}{}
		return nil, env.Context.Err()
	})
}

func TestTimeAndConcurrencyLimitsRefuseClearly(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		started, stopped := make(chan struct{}, 1), make(chan struct{}, 1)
		h := Handler(Config{Jobs: []job.Job{waitingJob(started, stopped)}, Limits: Limits{Time: time.Minute, Running: 1}})
		first := make(chan *httptest.ResponseRecorder)
		go func() { first <- ask(h, "/api/v1/wait", "") }()
		<-started
		expect(t, ask(h, "/api/v1/wait", ""), 429, "try again")
		expect(t, <-first, 422, "longer than the limit of 1m0s")
		<-stopped
	})
}

func TestOpenAPIDescribesEveryJob(t *testing.T) {
	var description struct {
		Paths      map[string]map[string]json.RawMessage
		Components struct{ Schemas map[string]json.RawMessage }
	}
	body := ask(Handler(usual()), "/openapi.json", "").Body.Bytes()
	if err := json.Unmarshal(body, &description); err != nil {
		t.Fatal(err)
	}
	for _, j := range catalog.Jobs() {
		if methods := description.Paths[route(apiPrefix, &j)]; methods["get"] == nil || methods["post"] == nil {
			t.Errorf("%s is not described", j.Name)
		}
	}
	for _, reference := range regexp.MustCompile(`#/components/schemas/([^"]+)`).FindAllSubmatch(body, -1) {
		if description.Components.Schemas[string(reference[1])] == nil {
			t.Errorf("the schema %s is missing", reference[1])
		}
	}
}

// Each client asks every question at least once, and goes on for
// HGKIT_LOAD_SECONDS. Every answer must equal the one given to a lone client.
func TestConcurrentClientsGetTheirOwnAnswers(t *testing.T) {
	const clients, mostRounds = 64, 1000
	seconds, _ := strconv.Atoi(os.Getenv("HGKIT_LOAD_SECONDS"))
	ctx, stop := context.WithCancel(t.Context())
	listener := testkit.Must(Listen(ctx, "127.0.0.1:0", ""))
	served := make(chan error)
	go func() { served <- Serve(ctx, listener, usual()) }()
	client := &http.Client{Transport: &http.Transport{MaxIdleConnsPerHost: clients}}
	get := func(question string) string {
		response, err := client.Get("http://" + listener.Addr().String() + apiPrefix + question)
		if err != nil {
			return err.Error()
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		return fmt.Sprint(response.StatusCode, " ", string(body), err)
	}
	questions := []string{"vapor?temperature=20", "vapor?temperature=20C+-0.1&monte-carlo=2000&gas=argon", "solubility?solvent=n-octane&temperature=25C",
		"calibrate?file=examples/generators/tekran-3310.csv&source-basis=chamber&date=2026-01-01&format=html", "density?temperature=30C"}
	for i := range 8 {
		questions = append(questions, fmt.Sprintf("vapor?temperature=%dC&humidity=%d%%25", 3*i, 10*i))
	}
	var answers []string
	for i, question := range questions {
		if answers = append(answers, get(question)); strings.HasPrefix(answers[i], "200") != (i > 0) {
			t.Fatalf("%s: %.300s", question, answers[i])
		}
	}
	var all sync.WaitGroup
	var count atomic.Int64
	end := time.Now().Add(time.Duration(seconds) * time.Second)
	for c := range clients {
		all.Go(func() {
			for n := 0; n < len(questions) || (time.Now().Before(end) && n < mostRounds*len(questions)); n++ {
				i := (c + n) % len(questions)
				if count.Add(1); get(questions[i]) != answers[i] {
					t.Errorf("%s got another answer under load", questions[i])
					return
				}
			}
		})
	}
	all.Wait()
	t.Logf("%d requests", count.Load())
	client.CloseIdleConnections()
	if stop(); <-served != nil {
		t.Error("the server did not shut down cleanly")
	}
}
