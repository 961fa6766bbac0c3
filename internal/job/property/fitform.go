package property

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/thermo/correlate"
	"github.com/hgkit/hgkit/thermo/mercury"
)

// namedForm is a customary set of exponents.
type namedForm struct {
	name      string
	exponents []float64
}

func namedForms() []namedForm {
	huber := namedForm{name: "huber"}
	for _, term := range mercury.VaporPressureTerms() {
		huber.exponents = append(huber.exponents, term.Exponent)
	}
	return []namedForm{huber, {"2.5-5", []float64{1, 1.5, 2.5, 5}}, {"3-6", []float64{1, 1.5, 3, 6}}}
}

// options returns the form or the search that the request asks for.
func (request *fitRequest) options(env *job.Env) (o correlate.Options, err error) {
	o.KeepOutliers = request.KeepOutliers
	if request.Exponents != "" {
		for _, flag := range []string{"terms", "required", "bank"} {
			if env.Given(flag) {
				return o, job.Invalid(flag, "--exponents fixes the form, so --%s has nothing to choose: drop one of the two", flag)
			}
		}
		if request.Exhaustive {
			return o, job.Invalid("exhaustive", "--exponents fixes the form, so there is nothing to search: drop --exhaustive")
		}
		if o.Exponents, err = parseExponents("exponents", request.Exponents); err == nil && len(o.Exponents) == 0 {
			err = job.Invalid("exponents", "--exponents needs a list such as 1,1.5,2.5,5")
		}
		return o, err
	}
	const hubersTerms = 6
	o.Search = correlate.HuberSearch(cmp.Or(request.Terms, hubersTerms), request.Seed)
	o.Search.Exhaustive = request.Exhaustive
	if request.Required != "" {
		if o.Search.Required, err = parseExponents("required", request.Required); err != nil {
			return o, err
		}
	}
	if request.Bank != "" {
		o.Search.Bank, err = parseExponents("bank", request.Bank)
	}
	return o, err
}

// parseExponents reads "1,1.5,3..6:0.5", the name of a form, or "none".
func parseExponents(field, text string) ([]float64, error) {
	forms := append(namedForms(), namedForm{name: "none"})
	if i := slices.IndexFunc(forms, func(f namedForm) bool { return strings.EqualFold(f.name, text) }); i >= 0 {
		return forms[i].exponents, nil
	}
	var exponents []float64
	for item := range strings.FieldsFuncSeq(text, func(r rune) bool { return strings.ContainsRune(",; ", r) }) {
		first, rest, isRange := strings.Cut(item, "..")
		last, step, _ := strings.Cut(rest, ":")
		if !isRange {
			last = first
		}
		from, errFrom := strconv.ParseFloat(first, 64)
		to, errTo := strconv.ParseFloat(last, 64)
		size, errSize := strconv.ParseFloat(cmp.Or(step, "0.5"), 64)
		steps := math.Floor((to-from)/size + 1e-9)
		if sound := size > 0 && size <= correlate.MaxExponent && steps >= 0; !sound || cmp.Or(errFrom, errTo, errSize) != nil {
			return nil, job.Invalid(field, "--%s: %.40q is not a number or a rising range such as 2.5..12:0.5", field, item)
		}
		if float64(len(exponents))+steps >= correlate.MaxBank {
			return nil, job.Invalid(field, "--%s has more than the limit of %d exponents", field, correlate.MaxBank)
		}
		for i := range int(steps) + 1 {
			exponents = append(exponents, report.Tidy(from+float64(i)*size))
		}
	}
	return exponents, nil
}

func formatExponents(exponents []float64) string {
	texts := make([]string, len(exponents))
	for i, e := range exponents {
		texts[i] = strconv.FormatFloat(e, 'g', -1, 64)
	}
	return strings.Join(texts, ", ")
}
