// Package job defines what a task is: a typed request in, a report out. The
// command line, the HTTP API and the workbench's forms are all derived from
// the request's fields, so they cannot disagree. The tasks themselves are in
// the packages below this one.
package job

import (
	"encoding/json"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"sync"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/provenance"
)

// Version is the release that certificates and --version name.
const Version = "0.1.0"

// Page is a page of the workbench, and a group in the command line's help.
type Page string

// The pages.
const (
	VaporPage      Page = "Vapor and injections"
	GeneratorPage  Page = "Generator settings"
	CalibratePage  Page = "Calibrate"
	ComparePage    Page = "Compare and stability"
	IsotopePage    Page = "Isotope dilution"
	ChainPage      Page = "Certificate chains"
	CEMSPage       Page = "CEMS checks"
	ProcessPage    Page = "Process streams"
	PropertyPage   Page = "Properties and fitting"
	ValidationPage Page = "Validation"
)

// Pages returns the pages in the order in which they are shown.
func Pages() []Page {
	return []Page{VaporPage, GeneratorPage, CalibratePage, ComparePage, IsotopePage, ChainPage, CEMSPage, ProcessPage, PropertyPage, ValidationPage}
}

// Info describes a job to people.
type Info struct {
	Name    string // the command: "vapor" or "cems rata"
	Title   string // the workbench's tab: "Saturated vapor"
	Page    Page
	Summary string // one line, starting with a verb
	Details string // paragraphs for --help, wrapped at 80 columns
	// Sources, if set, returns the correlations that the help credits.
	Sources func() []provenance.Record
	// Example is a working request. The help prints it, the workbench opens with
	// it, and a test runs it. Its files are named as "examples/...".
	Example []Arg
	// ExampleFiles lists further files that the example's files refer to.
	ExampleFiles []string
}

// Arg is one parameter of a request as the user wrote it.
type Arg struct {
	Name  string `json:"name"`
	Value string `json:"value"`
}

// Args pairs up names and values: Args("temperature", "20C").
func Args(namesAndValues ...string) []Arg {
	var args []Arg
	for pair := range slices.Chunk(namesAndValues, 2) {
		args = append(args, Arg{pair[0], pair[1]})
	}
	return args
}

// Job is a task that can be run from text arguments.
type Job struct {
	Info
	// Params lists the parameters. They are read from the request's type at first use.
	Params func() []Param
	// Result is the type whose JSON the job writes.
	Result reflect.Type
	run    func(*Env, []Arg) (report.Result, error)
}

// Define makes a job of a function. The tags of Request's fields declare the
// parameters: see Param.
func Define[Request any, Result report.Result](info Info, run func(*Env, *Request) (Result, error)) Job {
	params := sync.OnceValue(func() []Param { return paramsOf(reflect.TypeFor[Request](), nil) })
	return Job{Info: info, Params: params, Result: reflect.TypeFor[Result](), run: func(env *Env, args []Arg) (report.Result, error) {
		request := new(Request)
		if err := bind(env, reflect.ValueOf(request).Elem(), params(), args); err != nil {
			return nil, err
		}
		return run(env, request)
	}}
}

// Param returns the parameter of a name, or nil.
func (j *Job) Param(name string) *Param {
	if i := slices.IndexFunc(j.Params(), func(p Param) bool { return p.Name == name }); i >= 0 {
		return &j.Params()[i]
	}
	return nil
}

// Run does the job. The result has all its warnings, holds only finite numbers
// and, if it is a certificate, is sealed. The caller closes env after it has
// written the result.
func (j *Job) Run(env *Env, args []Arg) (report.Result, error) {
	result, err := j.run(env, args)
	if err == nil {
		err = env.checkMappingsUsed()
	}
	if err != nil {
		return nil, j.explain(err)
	}
	base := result.Common()
	own := base.Warnings
	base.Warnings = []string{}
	base.Warn(own...)
	base.Warn(env.Notes()...)
	content, err := json.Marshal(result)
	if err != nil {
		return nil, errors.New("the inputs give a result that is not a finite number: check their magnitudes and units")
	}
	if certified, ok := result.(sealer); ok {
		err = certified.seal(content)
	}
	return result, err
}

// ErrInternal marks a fault of the program, not of the input.
var ErrInternal = errors.New("internal error, please report it with the input that caused it")

// explain adds the remedy to a range error, and the parameter that it is about.
func (j *Job) explain(err error) error {
	outside, ok := errors.AsType[*provenance.RangeError](err)
	if !ok {
		return err
	}
	if outside.Extensible && j.Param("extrapolate") != nil {
		err = fmt.Errorf("%w; --extrapolate goes on regardless", err)
	}
	if _, placed := errors.AsType[*FieldError](err); !placed && j.Param(outside.Range.Quantity) != nil {
		return &FieldError{outside.Range.Quantity, err}
	}
	return err
}

// FieldError is a fault in one parameter. The workbench shows it beside the field.
type FieldError struct {
	Field string
	Err   error
}

// Invalid returns a FieldError. The message must make sense on its own.
func Invalid(field, format string, args ...any) error {
	return &FieldError{field, fmt.Errorf(format, args...)}
}

func (e *FieldError) Error() string { return e.Err.Error() }

// Unwrap returns the fault without its field.
func (e *FieldError) Unwrap() error { return e.Err }
