package job

import (
	"regexp"
	"strings"
)

var safeWord = regexp.MustCompile(`^[\w%+,./:=@-]+$`)

// CommandLine returns the shell command that runs the job with args.
func (j *Job) CommandLine(args []Arg) string {
	words, flags := []string{"hgkit", j.Name}, []string(nil)
	for _, arg := range args {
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
