package cli

import (
	"cmp"
	"fmt"
	"io"
	"path/filepath"
	"slices"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/spf13/cobra"
)

type destination struct {
	path   string
	format report.Format
}

// plan is where a result goes.
type plan struct {
	stdout, stderr io.Writer
	printed        report.Format // "" to print nothing
	files          []destination
	staging
}

func (in *invocation) planOutputs(cmd *cobra.Command) (*plan, error) {
	p := &plan{stdout: cmd.OutOrStdout(), stderr: cmd.ErrOrStderr()}
	for _, path := range in.outputs {
		path = filepath.Clean(unshield(path))
		format, err := report.ParseFormat(filepath.Ext(path))
		if err != nil {
			return nil, fmt.Errorf("cannot tell the format of %q: end its name in .json, .csv, .xlsx, .html, .pdf or .txt", path)
		}
		if !slices.Contains(p.files, destination{path, format}) {
			p.files = append(p.files, destination{path, format})
		}
	}
	// A table that goes in comes out as a table, and may be too long to print twice.
	tabular := slices.ContainsFunc(in.args, func(arg job.Arg) bool { return arg.Name == "input" })
	switch {
	case in.format != "":
		var err error
		if p.printed, err = report.ParseFormat(in.format); err != nil {
			return nil, err
		}
		if p.printed == report.XLSX || p.printed == report.PDF {
			return nil, fmt.Errorf("%s is not printed: write it with -o FILE.%s", in.format, p.printed)
		}
	case !tabular:
		p.printed = report.PlainText
	case len(p.files) == 0:
		p.printed = report.CSV
	}
	return p, nil
}

func (p *plan) onlyCSV() bool {
	if len(p.files) == 0 {
		return p.printed == report.CSV
	}
	return p.printed == "" && len(p.files) == 1 && p.files[0].format == report.CSV
}

// write delivers the result. The files appear together, after all are complete.
func (p *plan) write(result report.Result, inputs *disk) error {
	for _, file := range p.files {
		if inputs.isInput(file.path) {
			return fmt.Errorf("%s is an input, and is never overwritten: choose another name for the output", file.path)
		}
	}
	for _, file := range p.files {
		if err := p.stage(file.path, func(w io.Writer) error { return report.WriteFile(w, file.format, result) }); err != nil {
			return err
		}
	}
	err := p.commit()
	if err == nil && p.printed != "" {
		err = report.Write(p.stdout, p.printed, result)
	}
	if err != nil {
		return err
	}
	err = report.WriteWarnings(p.stderr, result)
	for _, file := range p.files {
		_, failure := fmt.Fprintln(p.stderr, "wrote", report.Printable(file.path))
		err = cmp.Or(err, failure)
	}
	if pass := result.Common().Pass; err == nil && pass != nil && !*pass {
		return errVerdict
	}
	return err
}
