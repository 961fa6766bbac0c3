package job

import (
	"cmp"
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"
)

// Each calls do for 0 to n−1 on all cores, and reports progress. It returns
// the error of the lowest index that failed, so a run is repeatable.
func (e *Env) Each(stage string, n int, do func(i int) error) error {
	failures := make([]error, n)
	var next, done atomic.Int64
	var failed atomic.Bool
	var workers sync.WaitGroup
	for range min(runtime.GOMAXPROCS(0), n) {
		workers.Go(func() {
			for !failed.Load() {
				i := int(next.Add(1)) - 1
				if i >= n {
					return
				}
				if failures[i] = cmp.Or(Guard(func() error { return do(i) }), e.Progress(stage, int(done.Add(1)), n)); failures[i] != nil {
					failed.Store(true)
				}
			}
		})
	}
	workers.Wait()
	return cmp.Or(failures...)
}

// Guard turns a panic into an ErrInternal, so that it cannot end the process,
// which may be a server or hold half-written files.
func Guard(work func() error) (err error) {
	defer func() {
		if fault := recover(); fault != nil {
			err = fmt.Errorf("%w: %v", ErrInternal, fault)
		}
	}()
	return work()
}
