package cli

import (
	"context"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/spf13/cobra"
)

// settings is a TOML table. Its keys are flags of any command, so its values
// have no one type.
type settings = map[string]any

// applyConfig adds the flags of the --config file that the command line does
// not set. Keys at the top serve every command that has them, and a table such
// as [calibrate] or [cems.rata] serves one.
func (in *invocation) applyConfig(ctx context.Context, files *disk) error {
	if in.config == "" {
		return nil
	}
	name := job.File(unshield(in.config))
	top, err := job.ReadTOML[settings](job.NewEnv(ctx, files), name)
	if err != nil {
		return err
	}
	if err := in.checkKeys(*top, ""); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	tables := []settings{*top}
	for word := range strings.FieldsSeq(in.job.Name) {
		inner, _ := tables[0][word].(settings)
		tables = slices.Insert(tables, 0, inner)
	}
	for _, table := range tables {
		for _, key := range slices.Sorted(maps.Keys(table)) {
			if _, nested := table[key].(settings); !nested {
				in.adopt(flagName(key), texts(table[key]), func(path string) string { return string(files.Beside(name, path)) })
			}
		}
	}
	return nil
}

func flagName(key string) string { return strings.ReplaceAll(key, "_", "-") }

func texts(value any) []string {
	list, ok := value.([]any)
	if !ok {
		return []string{fmt.Sprint(value)}
	}
	var all []string
	for _, element := range list {
		all = append(all, texts(element)...)
	}
	return all
}

// checkKeys refuses a key that no command under the table's name would read.
func (in *invocation) checkKeys(table settings, prefix string) error {
	for _, key := range slices.Sorted(maps.Keys(table)) {
		inner, nested := table[key].(settings)
		if nested && prefix+key == "serve" {
			continue // configureFlags checks it
		}
		known := slices.ContainsFunc(in.catalog, func(j job.Job) bool {
			if nested {
				return strings.HasPrefix(j.Name+" ", prefix+key+" ")
			}
			return strings.HasPrefix(j.Name+" ", prefix) && (j.Param(flagName(key)) != nil || key == "format" || key == "output")
		})
		if !known {
			return fmt.Errorf("%q is neither a flag nor a command: check its spelling", prefix+key)
		}
		if err := in.checkKeys(inner, prefix+key+" "); err != nil {
			return err
		}
	}
	return nil
}

// adopt takes a setting unless it is set already. Files are found from the
// folder of the configuration.
func (in *invocation) adopt(name string, values []string, beside func(string) string) {
	p := in.job.Param(name)
	switch {
	case name == "format" && in.format == "" && len(values) > 0:
		in.format = values[0]
	case name == "output" && in.outputs == nil:
		for _, path := range values {
			in.outputs = append(in.outputs, beside(path))
		}
	case p != nil && !slices.ContainsFunc(in.args, func(arg job.Arg) bool { return arg.Name == name }):
		for _, value := range values {
			if _, err := os.Stat(beside(value)); (p.IsFile && value != "-") || (p.MayBeFile && err == nil && !slices.Contains(p.Choices, value)) {
				value = beside(value)
			}
			in.args = append(in.args, job.Arg{Name: name, Value: value})
		}
	}
}

// configureFlags sets the flags of a command that is not a job from the table
// of its name.
func configureFlags(cmd *cobra.Command, config string) error {
	if config == "" {
		return nil
	}
	top, err := job.ReadTOML[settings](job.NewEnv(cmd.Context(), &disk{stdin: cmd.InOrStdin()}), job.File(config))
	if err != nil {
		return err
	}
	own, _ := (*top)[cmd.Name()].(settings)
	for key, value := range own {
		if !cmd.Flags().Changed(flagName(key)) {
			if err := cmd.Flags().Set(flagName(key), fmt.Sprint(value)); err != nil {
				return fmt.Errorf("%s: %w", config, err)
			}
		}
	}
	return nil
}
