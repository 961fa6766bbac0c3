package job

import (
	"regexp"
	"slices"
	"strings"
)

var safeWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// CommandLine returns the shell command that runs the job with args.
func (j *Job) CommandLine(args []Arg) string {
	words, flags := []string{"hgkit", j.Name}, []string(nil)
	position := func(arg Arg) int {
		return slices.IndexFunc(j.Params(), func(p Param) bool { return p.Name == arg.Name })
	}
	for _, arg := range slices.SortedStableFunc(slices.Values(args), func(a, b Arg) int { return position(a) - position(b) }) {
		value := arg.Value
		if !safeWord.MatchString(value) {
			value = "'" + strings.ReplaceAll(value, "'", `'\''`) + "'"
		}
		switch p := j.Param(arg.Name); {
		case p == nil, strings.TrimSpace(arg.Value) == "":
		case p.Positional:
			words = append(words, value)
		case p.Switch && value == "true":
			flags = append(flags, "--"+p.Name)
		case p.Switch:
			flags = append(flags, "--"+p.Name+"="+value)
		default:
			flags = append(flags, "--"+p.Name, value)
		}
	}
	return strings.Join(append(words, flags...), " ")
}
