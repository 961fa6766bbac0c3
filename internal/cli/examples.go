package cli

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"path/filepath"

	"github.com/hgkit/hgkit/examples"
	"github.com/spf13/cobra"
)

func examplesCommand() *cobra.Command {
	return &cobra.Command{
		Use: "examples [FOLDER]", Short: "Write the example files into a folder (examples)", Args: cobra.MaximumNArgs(1),
		Long:    "Write the example files that the help and the manual use. A file that you have\nchanged is never replaced.",
		Example: "  hgkit examples",
		RunE: func(cmd *cobra.Command, args []string) error {
			folder := "examples"
			if len(args) > 0 {
				folder = unshield(args[0])
			}
			if err := writeExamples(folder); err != nil {
				return err
			}
			_, err := fmt.Fprintln(cmd.OutOrStdout(), "The examples are in", folder)
			return err
		},
	}
}

func writeExamples(folder string) error {
	var files staging
	defer files.discard()
	err := fs.WalkDir(examples.FS(), ".", func(name string, entry fs.DirEntry, err error) error {
		path := filepath.Join(folder, filepath.FromSlash(name))
		if err != nil || entry.IsDir() {
			return cmp.Or(err, writeFailure(path, os.MkdirAll(path, 0o777)))
		}
		content, err := fs.ReadFile(examples.FS(), name)
		if err != nil {
			return err
		}
		if existing, err := os.ReadFile(path); !errors.Is(err, fs.ErrNotExist) {
			if bytes.Equal(existing, content) {
				return nil
			}
			return fmt.Errorf("%s exists and differs from the example: move it, or name another folder", path)
		}
		return files.stage(path, func(w io.Writer) error {
			_, err := w.Write(content)
			return err
		})
	})
	if err != nil {
		return err
	}
	return files.commit()
}
