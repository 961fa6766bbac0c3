package cli

import (
	"io"
	"os"
	"sync"
	"time"

	"github.com/schollz/progressbar/v3"
	"golang.org/x/term"
)

// progress shows a bar on a terminal, once work has lasted a moment.
type progress struct {
	mutex    sync.Mutex
	terminal io.Writer // nil if the output is not one
	start    time.Time
	stage    string
	bar      *progressbar.ProgressBar
}

func newProgress(w io.Writer) *progress {
	p := &progress{start: time.Now()}
	if file, ok := w.(*os.File); ok && term.IsTerminal(int(file.Fd())) {
		p.terminal = w
	}
	return p
}

// A bar that cannot be drawn is no reason to stop the work, so its errors are dropped.
func (p *progress) update(stage string, done, total int) {
	if p.terminal == nil || time.Since(p.start) < 100*time.Millisecond {
		return
	}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if p.bar == nil || stage != p.stage {
		p.clear()
		p.stage, p.bar = stage, progressbar.NewOptions(total, progressbar.OptionSetWriter(p.terminal),
			progressbar.OptionSetDescription(stage), progressbar.OptionThrottle(50*time.Millisecond), progressbar.OptionClearOnFinish())
	}
	_ = p.bar.Set(done)
}

func (p *progress) clear() {
	if p.bar != nil {
		_ = p.bar.Clear()
	}
}

func (p *progress) finish() {
	p.mutex.Lock()
	defer p.mutex.Unlock()
	p.clear()
}
