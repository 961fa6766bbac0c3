package job

import (
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
)

// maxText bounds one argument, so that no name or label can swamp a report.
const maxText = 4000

// bind fills a request from the arguments and the defaults.
func bind(env *Env, request reflect.Value, params []Param, args []Arg) error {
	for _, arg := range args {
		if !slices.ContainsFunc(params, func(p Param) bool { return p.Name == arg.Name }) {
			return Invalid(arg.Name, "there is no parameter %.60q", arg.Name)
		}
	}
	for i := range params {
		p := &params[i]
		var texts []string
		for _, arg := range args {
			if arg.Name == p.Name && strings.TrimSpace(arg.Value) != "" {
				texts = append(texts, arg.Value)
			}
		}
		switch {
		case len(texts) > 1 && !p.Repeatable:
			return Invalid(p.Name, "--%s is given %d times: give it once", p.Name, len(texts))
		case len(texts) > 0:
			env.given = append(env.given, p.Name)
		case p.Default != "":
			texts = []string{p.Default}
		case p.Required && p.Positional:
			return Invalid(p.Name, "the %s is missing: %s", p.Label(), p.Help)
		case p.Required:
			return Invalid(p.Name, "--%s is required: %s", p.Name, p.Help)
		}
		for _, text := range texts {
			field := request.FieldByIndex(p.index)
			if p.Repeatable {
				field.Set(reflect.Append(field, reflect.Zero(field.Type().Elem())))
				field = field.Index(field.Len() - 1)
			}
			if err := p.set(env, field, text); err != nil {
				return Invalid(p.Name, "%s %w", p.Label(), err)
			}
		}
	}
	return nil
}

// set parses text into a field. Its errors start with the quoted text.
func (p *Param) set(env *Env, field reflect.Value, text string) (err error) {
	if len(text) > maxText {
		return fmt.Errorf("%.20q… is longer than the limit of %d bytes", text, maxText)
	}
	trimmed := strings.TrimSpace(text)
	switch to := field.Addr().Interface().(type) {
	case *string:
		*to, err = p.choose(strings.ToValidUTF8(trimmed, "\ufffd"))
	case *File:
		*to = File(text)
		env.fields[*to] = p.Name
	case *bool:
		if *to, err = strconv.ParseBool(trimmed); err != nil {
			err = fmt.Errorf("%q is neither true nor false", text)
		}
	case *int:
		*to, err = p.whole(trimmed)
	case *uint64:
		if *to, err = strconv.ParseUint(trimmed, 10, 64); err != nil {
			err = fmt.Errorf("%q is not a whole number from 0 up", text)
		}
	case *float64:
		*to, err = p.number(trimmed)
	case *unit.Quantity:
		*to, err = p.quantity(env, trimmed)
	case *Sweep:
		*to, err = p.sweep(env, trimmed)
	case *unit.Unit:
		*to, err = unit.Lookup(trimmed, p.dimensions...)
		env.note(to.Assumption())
	case *unit.Conditions:
		if !p.actual || !strings.EqualFold(trimmed, "actual") {
			*to, err = unit.ParseConditions(trimmed)
		}
	case *time.Time:
		var ok bool
		if *to, ok = table.ParseDate(trimmed); !ok {
			err = fmt.Errorf("%q is not a date that can be read only one way: write it like 2026-03-31", text)
		}
	default:
		panic("job: parameter " + p.Name + " has a type that cannot be bound")
	}
	return err
}

func (p *Param) choose(text string) (string, error) {
	if i := slices.IndexFunc(p.Choices, func(c string) bool { return strings.EqualFold(c, text) }); i >= 0 {
		return p.Choices[i], nil
	}
	if len(p.Choices) == 0 || p.Open {
		return text, nil
	}
	return "", fmt.Errorf("%q is not one of %s", text, strings.Join(p.Choices, ", "))
}

func (p *Param) number(text string) (float64, error) {
	q, err := unit.Parse(text, unit.Ratio)
	if err == nil && (q.U != 0 || q.Unit.String() != "1") {
		err = fmt.Errorf("%q must be a plain number", text)
	}
	if err != nil {
		return 0, err
	}
	return q.Value, p.checkSign(q.Value, text)
}

func (p *Param) whole(text string) (int, error) {
	v, err := p.number(text)
	if err == nil && (v != math.Trunc(v) || math.Abs(v) > 1e15) {
		err = fmt.Errorf("%q is not a whole number of a usable size", text)
	}
	return int(v), err
}

func (p *Param) checkSign(v float64, text string) error {
	switch {
	case p.positive && v <= 0:
		return fmt.Errorf("%q must be above zero", text)
	case p.nonnegative && v < 0:
		return fmt.Errorf("%q cannot be negative", text)
	}
	return nil
}

func (p *Param) quantity(env *Env, text string) (unit.Quantity, error) {
	var implied unit.Unit // a bare "2" could mean 2 % or 200 %, so a ratio too needs its unit
	if p.bare {
		implied = unit.MustLookup("1")
	}
	q, err := unit.ParseIn(text, implied, p.dimensions...)
	switch {
	case err != nil && p.Name == "step" && len(p.dimensions) > 0:
		return q, DifferenceError(text, p.dimensions[0], err)
	case err != nil:
		return q, err
	case p.exact && q.U != 0:
		return q, fmt.Errorf("%q takes no uncertainty", text)
	}
	env.note(q.Unit.Assumption())
	return q, p.checkSign(q.SI(), text)
}
