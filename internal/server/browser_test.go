package server

import (
	"context"
	"fmt"
	"io/fs"
	"net/http/httptest"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/chromedp"
	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job/catalog"
	"github.com/hgkit/hgkit/internal/testkit"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// tab is a headless browser on a workbench of its own.
type tab struct {
	t    *testing.T
	ctx  context.Context
	base string
}

func findChromium() string {
	for _, name := range []string{os.Getenv("HGKIT_CHROMIUM"), "chromium", "chromium-browser", "google-chrome"} {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	return ""
}

// openTab starts a browser. Any error on its console fails the test.
func openTab(t *testing.T, config Config) *tab {
	t.Helper()
	chromium := findChromium()
	if chromium == "" {
		t.Skip("Chromium is not on PATH and HGKIT_CHROMIUM is not set, so the workbench is not tested in a browser")
	}
	web := httptest.NewServer(Handler(config))
	t.Cleanup(web.Close)
	ctx, cancel := context.WithTimeout(context.Background(), 8*time.Minute)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewExecAllocator(ctx, append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(chromium), chromedp.DisableGPU,
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true), chromedp.WindowSize(1400, 900))...)
	t.Cleanup(cancel)
	ctx, cancel = chromedp.NewContext(ctx)
	console, quiet := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(quiet)
		for message, err := range console {
			if err != nil {
				return
			}
			t.Errorf("on the console: %v", message)
		}
	}()
	t.Cleanup(func() { cancel(); <-quiet })
	return &tab{t, ctx, web.URL}
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.t.Fatal(err)
	}
}

func (b *tab) script(format string, args ...any) string {
	b.t.Helper()
	result, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("String((() => {"+fmt.Sprintf(format, args...)+"})())"))
	if err != nil {
		b.t.Fatal(err)
	}
	return result
}

// await waits until a selector's element holds a text.
func (b *tab) await(selector, text string) {
	b.t.Helper()
	condition := fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text)
	if _, err := chromedp.Run(b.ctx, chromedp.Poll[bool](condition, chromedp.WithPollingTimeout(time.Minute))); err != nil {
		b.t.Fatalf("%s never shows %q: %v\nThe page says:\n%.1500s", selector, text, err,
			b.script("return [...document.querySelectorAll('.error, .outputs')].map((node) => node.innerText).join('')"))
	}
}

const finished = `#result[data-state="done"]`

func (b *tab) visit(address string) {
	b.t.Helper()
	b.do(chromedp.Navigate("about:blank"), chromedp.Navigate(b.base+"/"+address))
}

// typeInto replaces a field's text, key by key.
func (b *tab) typeInto(id, text string) {
	b.t.Helper()
	b.script("const field = document.getElementById(%q); field.focus(); field.select()", id)
	b.do(chromedp.KeyEvent(text))
}

func (b *tab) choose(id, value string) {
	b.t.Helper()
	b.script(`const list = document.getElementById(%q); list.value = %q;
		for (const kind of ["input", "change"]) list.dispatchEvent(new Event(kind, {bubbles: true}))`, id, value)
}

func (b *tab) download(format, name string) []byte {
	b.t.Helper()
	folder := b.t.TempDir()
	b.do(chromedp.Func(func(ctx context.Context, _ *chromedp.Target) error {
		_, err := chromedp.Call(ctx, browser.SetDownloadBehavior, browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: folder})
		return err
	}), chromedp.Click(chromedp.CSS("#download-"+format)))
	for ; b.ctx.Err() == nil; time.Sleep(20 * time.Millisecond) {
		if content, err := os.ReadFile(filepath.Join(folder, name)); err == nil && len(content) > 0 {
			return content
		}
	}
	b.t.Fatalf("%s was never downloaded", name)
	return nil
}

func TestBrowserCalibratesAnUploadAndDownloadsItsCertificate(t *testing.T) {
	b := openTab(t, usual())
	path := filepath.Join(t.TempDir(), "my run.csv")
	if err := os.WriteFile(path, testkit.Must(fs.ReadFile(examples.FS(), "generators/tekran-3310.csv")), 0o600); err != nil {
		t.Fatal(err)
	}
	b.visit("#/calibrate")
	b.await(finished, "PASS")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#upload-file"), []string{path}))
	b.await("#error-source-basis", "is required") // the example's basis is not taken for the user's
	b.choose("field-source-basis", "chamber")
	b.await(finished, "FAIL")
	b.choose("field-model", "dumarey")
	b.typeInto("field-device", "<b>Unit 7</b>")
	b.await(finished, "<b>Unit 7</b>")
	b.await(finished, "0.9916")
	b.await("#command", "hgkit calibrate 'my run.csv' --tolerance 2% --model dumarey --source-basis chamber --device '<b>Unit 7</b>'")

	document := testkit.Must(certificate.Parse(b.download("json", "calibrate.json")))
	if !document.Intact() || !*document.Pass || document.Record.Inputs[0].Name != "my run.csv" {
		t.Errorf("%+v", document)
	}
	if pdf := b.download("pdf", "calibrate.pdf"); !strings.HasPrefix(string(pdf), "%PDF-") {
		t.Errorf("the PDF starts with %.10q", pdf)
	}
	shown := b.script(`[...document.querySelectorAll(".tip")].find((point) => point.textContent.includes("line 5"))
		.dispatchEvent(new Event("pointerover", {bubbles: true})); return document.getElementById("tooltip").innerText`)
	if !strings.Contains(shown, "Predicted (µg/m³): 2.02") {
		t.Errorf("the first point shows %q", shown)
	}
}

func TestBrowserTakesPastedCellsAndCorrectedColumns(t *testing.T) {
	b := openTab(t, usual())
	b.visit("#/calibrate")
	b.await(finished, "PASS")
	b.script(`const cells = new DataTransfer(); cells.setData("text/plain", %q);
		document.getElementById("field-file").dispatchEvent(new ClipboardEvent("paste", {clipboardData: cells, bubbles: true, cancelable: true}))`,
		"Setpoint (µg/m³)\tAnalyzer\r\n10,0\t10,5\r\n20,0\t21,0\r\n30,0\t31,5\r\n")
	b.await("#error-file", `no column "measured"`)
	b.choose("header-0-measured", "Analyzer")
	b.await("#error-file", "has no unit")
	b.typeInto("unit-0-measured", "ug/m3\r")
	b.await(finished, "+5.00 %")
	b.await("#layouts", "decimal comma")
}

func TestBrowserShowsAnErrorBesideItsFieldAndSharesALink(t *testing.T) {
	b := openTab(t, usual())
	b.visit("")
	b.await(finished, "14130")
	b.typeInto("field-temperature", "25")
	b.await("#field-temperature[aria-invalid]", "")
	b.await("#error-temperature", "write 25C or 298.15K")
	if stale := b.script("return document.getElementById('result').textContent"); stale != "" {
		t.Errorf("an old result stays on show: %.80s", stale)
	}
	b.do(chromedp.KeyEvent("C"))
	b.await(finished, "21190") // Harvey's Table 2
	b.visit(b.script("return location.hash"))
	b.await(finished, "21190")
}

func TestBrowserRunsAFlash(t *testing.T) {
	b := openTab(t, usual())
	b.visit("#/flash")
	b.await(finished, "gas")
	b.typeInto("field-temperature", "-100C")
	b.await("#command", "--temperature -100C")
	b.await(finished, "solid")
}

func TestBrowserOpensEveryPageWithAResult(t *testing.T) {
	b := openTab(t, usual())
	for _, j := range catalog.Jobs() {
		b.visit(route("#/", &j))
		b.await(finished+" h1", "")
	}
}

func TestBrowserShowsProgressAndCancels(t *testing.T) {
	started, stopped := make(chan struct{}, 1), make(chan struct{}, 1)
	config := usual()
	config.Jobs = append(config.Jobs, waitingJob(started, stopped))
	b := openTab(t, config)
	b.visit("#/wait")
	b.await("#work:not([hidden])", "waiting")
	b.do(chromedp.Click(chromedp.CSS("#cancel")))
	b.await("#message", "Cancelled")
	<-stopped
}

func TestBrowserTakesARunFileWithTheFilesThatItNames(t *testing.T) {
	b := openTab(t, usual())
	folder := t.TempDir()
	if err := os.CopyFS(folder, testkit.Must(fs.Sub(examples.FS(), "process"))); err != nil {
		t.Fatal(err)
	}
	b.visit("#/train")
	b.await(finished, "without a removal bed")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#upload-file"), []string{filepath.Join(folder, "gas-plant-bed.toml")}))
	b.await("#error-file", "was not uploaded") // the example's composition is not taken for the user's
	b.do(chromedp.SetUploadFiles(chromedp.CSS("#upload-attachments"), []string{filepath.Join(folder, "wet-gas.csv")}))
	b.await("#command", "hgkit train gas-plant-bed.toml")
}
