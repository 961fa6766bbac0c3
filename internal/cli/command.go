package cli

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/spf13/cobra"
)

// argument collects what the user gives for one parameter; it is a pflag.Value.
type argument struct {
	param *job.Param
	args  *[]job.Arg
}

func (a argument) String() string { return a.param.Default }

func (a argument) Type() string {
	if a.param.Switch {
		return "bool"
	}
	return a.param.Placeholder
}

func (a argument) Set(value string) error {
	if !a.param.Repeatable { // as usual on a command line, the last one holds
		*a.args = slices.DeleteFunc(*a.args, func(arg job.Arg) bool { return arg.Name == a.param.Name })
	}
	if strings.TrimSpace(value) == "" && a.param.Placeholder != "TEXT" {
		return errors.New("the value is empty")
	}
	*a.args = append(*a.args, job.Arg{Name: a.param.Name, Value: strings.TrimPrefix(value, shield)})
	return nil
}

// invocation is one use of a job's command.
type invocation struct {
	job     *job.Job
	catalog []job.Job
	args    []job.Arg
	format  string
	outputs []string
	config  string
}

// jobCommand returns a job's command, as yet with only what a listing shows.
func jobCommand(name string, j *job.Job) *cobra.Command {
	return &cobra.Command{Use: name, Short: j.Summary, Args: cobra.ArbitraryArgs, Run: func(*cobra.Command, []string) {}}
}

// equip gives a job's command its flags, help and action.
func equip(cmd *cobra.Command, j *job.Job, catalog []job.Job) {
	in := &invocation{job: j, catalog: catalog}
	cmd.Long, cmd.Example, cmd.RunE = longHelp(j), "  "+j.CommandLine(j.Example), in.run
	flags := cmd.Flags()
	flags.SortFlags = false
	for i := range j.Params() {
		p := &j.Params()[i]
		usage := p.Help
		if len(p.Choices) > 0 && (!p.Open || p.MayBeFile) {
			usage += ": " + strings.Join(p.Choices, ", ")
		}
		flag := flags.VarPF(argument{p, &in.args}, p.Name, "", usage)
		if p.Switch {
			flag.NoOptDefVal = "true"
		}
		if flag.Hidden = p.Positional; p.Positional {
			cmd.Use += " " + positionalName(p)
		}
		if len(p.Choices) > 0 {
			_ = cmd.RegisterFlagCompletionFunc(p.Name, cobra.FixedCompletions(p.Choices, cobra.ShellCompDirectiveDefault)) // the flag was just added
		}
	}
	flags.StringVar(&in.format, "format", "", "what to print: text (the default), json or csv")
	flags.StringArrayVarP(&in.outputs, "output", "o", nil, "write a `FILE` ending in .json, .csv, .xlsx, .html, .pdf or .txt; may be repeated")
	flags.StringVar(&in.config, "config", "", "read flags from a TOML `FILE`")
	_ = cmd.RegisterFlagCompletionFunc("format", cobra.FixedCompletions([]string{"text", "json", "csv"}, cobra.ShellCompDirectiveNoFileComp))
}

func positionalName(p *job.Param) string {
	name := strings.ToUpper(p.Name)
	if p.Repeatable {
		name += "..."
	}
	if !p.Required {
		name = "[" + name + "]"
	}
	return name
}

func longHelp(j *job.Job) string {
	paragraphs := []string{j.Summary + "."}
	if j.Details != "" {
		paragraphs = append(paragraphs, j.Details)
	}
	for i := range j.Params() {
		if p := &j.Params()[i]; p.Positional {
			paragraphs = append(paragraphs, wrap(strings.ToUpper(p.Name)+": "+p.Help+"."))
		}
	}
	if j.Sources != nil {
		for _, source := range j.Sources() {
			paragraphs = append(paragraphs, wrap(source.Name+": "+source.String()))
		}
	}
	return strings.Join(paragraphs, "\n\n")
}

func wrap(text string) string { return strings.Join(report.Wrap(text, 80), "\n") }

// takePositionals gives the words without a flag to the positional parameters.
func (in *invocation) takePositionals(words []string) error {
	words = joinUnits(words)
	for i := range in.job.Params() {
		p := &in.job.Params()[i]
		for more := p.Positional; more && len(words) > 0; more = p.Repeatable {
			in.args, words = append(in.args, job.Arg{Name: p.Name, Value: words[0]}), words[1:]
		}
	}
	if len(words) > 0 {
		return fmt.Errorf("%q is one argument too many: put a value with spaces in quotes, and see hgkit %s --help", words[0], in.job.Name)
	}
	return nil
}

// joinUnits reads the two words of an unquoted "20 C" as one quantity.
func joinUnits(words []string) []string {
	var joined []string
	for _, word := range words {
		word = strings.TrimPrefix(word, shield)
		if last := len(joined) - 1; last >= 0 {
			_, notNumber := strconv.ParseFloat(joined[last], 64)
			if _, notUnit := unit.Lookup(word); notNumber == nil && notUnit == nil {
				joined[last] += " " + word
				continue
			}
		}
		joined = append(joined, word)
	}
	return joined
}

func (in *invocation) run(cmd *cobra.Command, words []string) error {
	if err := in.takePositionals(words); err != nil {
		return err
	}
	disk := &disk{stdin: cmd.InOrStdin()}
	if err := in.applyConfig(cmd.Context(), disk); err != nil {
		return err
	}
	plan, err := in.planOutputs(cmd)
	if err != nil {
		return err
	}
	defer plan.discard()
	env := job.NewEnv(cmd.Context(), disk)
	env.Streaming = plan.onlyCSV()
	bar := newProgress(cmd.ErrOrStderr())
	env.OnProgress = bar.update
	// The job runs aside, so that Ctrl-C ends the command even while the job
	// waits for input.
	done := make(chan error, 1)
	go func() {
		defer env.Close()
		done <- job.Guard(func() error {
			result, err := in.job.Run(env, in.args)
			if bar.finish(); err != nil {
				return err
			}
			return plan.write(result, disk)
		})
	}()
	select {
	case err := <-done:
		return err
	case <-cmd.Context().Done():
		return cmd.Context().Err()
	}
}
