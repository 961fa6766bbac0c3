package table

import (
	"regexp"
	"sync"
)

// pattern compiles an expression at its first use, so that a command that reads
// no table does not wait for it at start.
func pattern(expression string) func() *regexp.Regexp {
	return sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(expression) })
}
