package job

import (
	"fmt"
	"reflect"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
)

// File names an input: a path on the command line, an upload on the server.
type File string

// Param is one parameter of a job, declared by a field of its request:
//
//	Pressure unit.Quantity `flag:"pressure" dim:"pressure" default:"1atm" help:"total pressure"`
//
// The field is a string, bool, int, uint64, float64, unit.Quantity, Sweep,
// unit.Unit, unit.Conditions, time.Time (a date) or File, or a slice of one of
// these for a repeatable flag. Embedded structs add their fields, and a tag
// advanced:"a,b" on one folds those of them away. A parameter that is neither
// given nor has a default stays zero. The tags are:
//
//	flag     its name
//	help     what it means, in lower case without a full stop
//	default  its value if it is not given
//	dim      the dimensions of a quantity or unit, joined by |
//	choices  the words allowed, joined by |
//	is       any of required, positional, advanced (folded away in the
//	         workbench), positive, nonnegative, exact (takes no uncertainty),
//	         bare (a ratio that may be written without %),
//	         actual (conditions that stay zero for the word "actual"),
//	         file (a string that may instead name a file; Env.Exists tells) and
//	         open (choices are only suggestions), joined by commas
type Param struct {
	Name       string   `json:"name"`
	Help       string   `json:"help"`
	Default    string   `json:"default"`
	Choices    []string `json:"choices"`
	Open       bool     `json:"open"` // values beyond Choices are allowed
	Required   bool     `json:"required"`
	Positional bool     `json:"positional"`
	Advanced   bool     `json:"advanced"`
	Repeatable bool     `json:"repeatable"`
	Switch     bool     `json:"switch"`  // a bool
	IsFile     bool     `json:"is_file"` // always names a file
	MayBeFile  bool     `json:"may_be_file"`
	// Units suggests units, for a quantity.
	Units []string `json:"units"`
	// Placeholder names the kind of value in help, such as "QUANTITY".
	Placeholder string `json:"placeholder"`

	index                                      []int
	dimensions                                 []unit.Dimension
	positive, nonnegative, exact, bare, actual bool
}

func paramsOf(request reflect.Type, path []int) []Param {
	var params []Param
	for field := range request.Fields() {
		index := append(slices.Clone(path), field.Index...)
		if field.Anonymous {
			for _, p := range paramsOf(field.Type, index) {
				p.Advanced = p.Advanced || slices.Contains(strings.Split(field.Tag.Get("advanced"), ","), p.Name)
				params = append(params, p)
			}
		} else if field.Tag.Get("flag") != "" {
			params = append(params, paramOf(field, index))
		}
	}
	return params
}

func paramOf(field reflect.StructField, index []int) Param {
	split := func(tag, separator string) []string {
		return strings.FieldsFunc(field.Tag.Get(tag), func(r rune) bool { return strings.ContainsRune(separator, r) })
	}
	traits := split("is", ", ")
	is := func(trait string) bool { return slices.Contains(traits, trait) }
	element := field.Type
	if element.Kind() == reflect.Slice {
		element = element.Elem()
	}
	p := Param{
		Name: field.Tag.Get("flag"), Help: field.Tag.Get("help"), Default: field.Tag.Get("default"), Choices: split("choices", "|"),
		Open: is("open") || is("file"), Required: is("required"), Positional: is("positional"), Advanced: is("advanced"),
		Repeatable: element != field.Type, Switch: element.Kind() == reflect.Bool,
		IsFile: element == reflect.TypeFor[File](), MayBeFile: is("file"),
		index: index, positive: is("positive"), nonnegative: is("nonnegative"), exact: is("exact"), bare: is("bare"), actual: is("actual"),
	}
	for _, name := range split("dim", "|") {
		p.dimensions = append(p.dimensions, dimensionNamed(name))
	}
	if p.Placeholder = placeholder(&p, element); p.Placeholder == "QUANTITY" {
		p.Units = suggestedUnits(p.dimensions)
	}
	return p
}

func dimensionNamed(name string) unit.Dimension {
	for d := range unit.CountRate + 1 {
		if d.String() == name {
			return d
		}
	}
	panic(fmt.Sprintf("job: no dimension is called %q", name))
}

func placeholder(p *Param, element reflect.Type) string {
	switch name := element.Name(); {
	case p.Switch:
		return ""
	case name == "Quantity" || name == "Sweep":
		return "QUANTITY"
	case name == "Time":
		return "DATE"
	case name == "string" && len(p.Choices) > 0:
		return "NAME"
	case name == "string":
		return "TEXT"
	case element.PkgPath() == "":
		return "NUMBER"
	default:
		return strings.ToUpper(name)
	}
}

// Label returns the parameter's name in words.
func (p *Param) Label() string { return strings.ReplaceAll(p.Name, "-", " ") }

func suggestedUnits(dimensions []unit.Dimension) []string {
	if len(dimensions) == 0 {
		return []string{"any unit"}
	}
	var symbols []string
	for _, d := range dimensions {
		symbols = append(symbols, report.Symbol(d.Usual().String()))
	}
	others := map[unit.Dimension][]string{
		unit.Temperature: {"K", "°F"}, unit.Pressure: {"bar", "atm", "psi"}, unit.VolumeFlow: {"L/min"}, unit.Concentration: {"ng/m³"},
	}
	if len(dimensions) == 1 {
		symbols = append(symbols, others[dimensions[0]]...)
	}
	return symbols
}
