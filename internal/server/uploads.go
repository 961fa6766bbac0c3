package server

import (
	"bytes"
	"fmt"
	"io"
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/examples"
	"github.com/hgkit/hgkit/internal/job"
)

// Upload is a file sent in a JSON request, as text or as bytes.
type Upload struct {
	Name   string `json:"name" doc:"what a parameter or a run file calls it"`
	Text   string `json:"text,omitempty"`
	Base64 []byte `json:"base64,omitempty" doc:"the content, for a workbook or a file that is not UTF-8"`

	openedAs job.File
}

// uploads is the job.Files of a request. Beside them only the built-in examples
// can be opened.
type uploads []Upload

type notUploaded struct{}

func (notUploaded) Error() string {
	return "it was not uploaded, and the server opens no paths: send it with the request"
}

func (notUploaded) Unwrap() error { return fs.ErrNotExist }

// Open finds an upload by its name. A browser sends no folders, so the name
// without them does too, as long as that confuses no two files.
func (u uploads) Open(name job.File) (io.ReadCloser, error) {
	i := slices.IndexFunc(u, func(f Upload) bool { return f.Name == string(name) })
	if i < 0 {
		if example, err := examples.Open(string(name)); err == nil {
			return example, nil
		}
		i = slices.IndexFunc(u, func(f Upload) bool { return f.Name == name.Base() })
	}
	if i < 0 {
		return nil, notUploaded{}
	}
	file := &u[i]
	if file.openedAs != "" && file.openedAs != name {
		return nil, fmt.Errorf("the upload %s already stands for %s: give the files different names", file.Name, file.openedAs)
	}
	file.openedAs = name
	return io.NopCloser(io.MultiReader(strings.NewReader(file.Text), bytes.NewReader(file.Base64))), nil
}

func (uploads) Beside(base job.File, name string) job.File {
	return job.File(path.Join(path.Dir(string(base)), strings.ReplaceAll(name, `\`, "/")))
}

func (u uploads) check() error {
	const most = 500
	if len(u) > most {
		return fmt.Errorf("%d files are more than the limit of %d for a request", len(u), most)
	}
	for i, file := range u {
		if slices.ContainsFunc(u[:i], func(f Upload) bool { return f.Name == file.Name }) {
			return fmt.Errorf("two uploads are named %q: give them different names", file.Name)
		}
	}
	return nil
}
