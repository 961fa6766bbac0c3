// Package cli turns flags into a job's request, and its result into output on
// the terminal or in files.
package cli

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/signal"
	"regexp"
	"slices"
	"strings"
	"syscall"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/job/catalog"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/spf13/cobra"
)

// The exit statuses.
const (
	exitDone        = 0
	exitFailed      = 1 // a verdict failed
	exitBadInput    = 2
	exitInterrupted = 130
	exitClosedPipe  = 141
)

// errVerdict ends a command whose report says why it failed.
var errVerdict = errors.New("the verdict is a failure")

// Main runs the command line of this process and returns its exit status.
func Main() int {
	// With SIGPIPE ignored, a closed pipe is an error that lets us clean up.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	return Run(ctx, os.Args[1:], os.Stdin, os.Stdout, os.Stderr)
}

// Run runs one command line and returns its exit status.
func Run(ctx context.Context, args []string, stdin io.Reader, stdout, stderr io.Writer) int {
	root := newRoot(func(word string) bool { return slices.Contains(args, word) })
	root.SetArgs(shieldNegatives(args))
	root.SetIn(stdin)
	root.SetOut(stdout)
	root.SetErr(stderr)
	switch err := root.ExecuteContext(ctx); {
	case err == nil:
		return exitDone
	case errors.Is(err, errVerdict):
		return exitFailed
	case errors.Is(err, syscall.EPIPE):
		return exitClosedPipe
	case ctx.Err() != nil:
		_, _ = fmt.Fprintln(stderr, "hgkit: interrupted")
		return exitInterrupted
	default:
		_, _ = fmt.Fprintln(stderr, "hgkit:", report.Printable(strings.Join(strings.Fields(unshield(err.Error())), " ")))
		return exitBadInput
	}
}

// shield is put before an argument such as -30C, which would else be a flag.
const shield = "\x00"

var negativeNumber = regexp.MustCompile(`^-[.,]?\d`)

func shieldNegatives(args []string) []string {
	shielded := make([]string, len(args))
	for i, arg := range args {
		if shielded[i] = arg; negativeNumber.MatchString(arg) {
			shielded[i] = shield + arg
		}
	}
	return shielded
}

func unshield(text string) string { return strings.NewReplacer(shield, "", `\x00`, "").Replace(text) }

const introduction = `hgkit says how much mercury is in a gas or liquid, and how sure that is.

Quantities have a unit (20C, 7mL/min, 10ug/m3) and may have a standard
uncertainty (20C+-0.05, 2167ng/m3+-3%@k=2, 20C+-0.1@rect). Tables are CSV, TSV or
XLSX. The exit status is 0 when done, 1 for a failed verdict, 2 for bad input.`

// newRoot builds the tree of commands. Only those whose first word is mentioned
// get their flags, which keeps the start quick.
func newRoot(mentioned func(word string) bool) *cobra.Command {
	root := &cobra.Command{
		Use: "hgkit", Long: introduction, Version: job.Version, SilenceErrors: true, SilenceUsage: true,
		Example: "  hgkit vapor 20C\n  hgkit serve",
	}
	root.SetVersionTemplate("hgkit {{.Version}}\n")
	root.SetFlagErrorFunc(func(cmd *cobra.Command, err error) error {
		return fmt.Errorf("%w: see %s --help", err, cmd.CommandPath())
	})
	jobs := catalog.Jobs()
	for i := range jobs {
		j, parent, name := &jobs[i], root, jobs[i].Name
		first, member, nested := strings.Cut(name, " ")
		if nested {
			parent, name = familyCommand(root, first), member
		}
		cmd := jobCommand(name, j)
		if parent.AddCommand(cmd); mentioned(first) {
			equip(cmd, j, jobs)
		}
	}
	for _, family := range root.Commands() {
		describeFamily(family)
	}
	root.AddCommand(serveCommand(jobs), examplesCommand())
	return root
}

// familyCommand returns the command that a name such as "cems rata" goes under.
func familyCommand(root *cobra.Command, name string) *cobra.Command {
	for _, cmd := range root.Commands() {
		if cmd.Name() == name {
			return cmd
		}
	}
	family := &cobra.Command{Use: name, Args: cobra.ArbitraryArgs, FParseErrWhitelist: cobra.FParseErrWhitelist{UnknownFlags: true},
		RunE: func(cmd *cobra.Command, _ []string) error {
			return fmt.Errorf("%s needs one of %s", cmd.Name(), memberNames(cmd))
		}}
	root.AddCommand(family)
	return family
}

func memberNames(family *cobra.Command) string {
	var names []string
	for _, member := range family.Commands() {
		names = append(names, member.Name())
	}
	return strings.Join(names, ", ")
}

func describeFamily(family *cobra.Command) {
	if family.Short == "" {
		family.Short, family.Example = "Run one of: "+memberNames(family), family.Commands()[0].Example
	}
}

// The jobs are listed in the order of the work, not of the alphabet.
func init() { cobra.EnableCommandSorting = false }
