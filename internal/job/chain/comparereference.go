package chain

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"time"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/internal/table"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// yardstick is what is known of the reference generator.
type yardstick struct {
	request    *compareRequest
	parent     *certificate.Document
	conditions unit.Conditions
	unit       unit.Unit // in which the user states the reference; zero if unknown
}

func newYardstick(env *job.Env, request *compareRequest, t *table.Table, base *report.Base) (*yardstick, error) {
	y := &yardstick{request: request, unit: t.Unit(standardColumn)}
	switch {
	case request.Certificate != "" && (request.Concentrations != nil || request.Uncertainty != ""):
		return nil, job.Invalid("reference-certificate", "the certificate gives the reference's concentration and uncertainty: leave out --reference-concentration and --reference-uncertainty")
	case request.Certificate != "":
		y.unit = micrograms
		return y, y.readParent(env, base)
	case request.Settings != nil:
		return nil, job.Invalid("reference-setpoint", "--reference-setpoint finds a level in a certificate: add --reference-certificate, or leave it out")
	case request.Concentrations != nil:
		listed, err := quantityList("reference-concentration", request.Concentrations, 0)
		if err != nil {
			return nil, err
		}
		y.unit = cmp.Or(y.unit, listed[0].Unit)
	case !t.Has(standardColumn):
		return nil, job.Invalid("reference-concentration", "the reference's concentration is missing: give --reference-concentration, --reference-certificate or a column reference_concentration")
	}
	own, _ := y.unit.Conditions()
	y.conditions = cmp.Or(request.Reference, own, unit.Normal())
	return y, nil
}

func (y *yardstick) readParent(env *job.Env, base *report.Base) error {
	name := y.request.Certificate
	parent, err := env.ReadCertificate(name)
	if err != nil {
		return err
	}
	for _, fault := range parent.Faults(cmp.Or(y.request.Date, env.Today)) {
		if fault.Kind == certificate.Altered {
			return job.Invalid("reference-certificate", "%s cannot be the reference: %s", name, fault.Reason)
		}
		if fault.Kind != certificate.Rejected {
			return job.Invalid("reference-certificate", "%s cannot be the reference: %s; if the comparison was made on another day, give it with --date", name, fault.Reason)
		}
		base.Warnf("%s: %s, so trace will not accept this chain", name, fault.Reason)
	}
	y.parent, y.conditions = &parent, parent.Record.Reference
	if asked := y.request.Reference; !asked.IsZero() && asked != y.conditions {
		return job.Invalid("reference", "the reference is certified at %s, and so are the results: leave out --reference", y.conditions)
	}
	return nil
}

// checkDates warns of a log that was recorded outside the parent's validity.
func (y *yardstick) checkDates(log *comparisonLog, sets []calibration.BracketSet) {
	if y.parent == nil || !log.dated {
		return
	}
	for _, s := range sets {
		day, record := table.Instant{Seconds: float64(s.Start())}.Time().Format(time.DateOnly), &y.parent.Record
		if day < record.Date || record.ValidUntil != "" && day > record.ValidUntil {
			log.base.Warnf("the log has readings of %s, when the reference's certificate of %s was not valid", day, record.Date)
			return
		}
	}
}

// quantityList reads a repeated flag whose values may be lists. In
// "5,10,20ug/m3+-1%" the unit and the uncertainty hold for all. "2,5ug/m3" is
// one number unless two values are wanted.
func quantityList(field string, texts []string, wanted int) ([]unit.Quantity, error) {
	var all []unit.Quantity
	for _, text := range texts {
		items := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || r == ';' })
		if _, err := unit.Parse(text, unit.Concentration); len(items) == 0 || err == nil && (len(texts) > 1 || len(items) != wanted) {
			items = []string{text}
		}
		list := make([]unit.Quantity, len(items))
		var last unit.Quantity
		for i, item := range slices.Backward(items) {
			q, err := unit.ParseIn(item, last.Unit, unit.Concentration)
			if err != nil {
				return nil, job.Invalid(field, "--%s %w", field, err)
			}
			if q.Value <= 0 {
				return nil, job.Invalid(field, "--%s %q must be above zero", field, item)
			}
			if _, noUnit := unit.Parse(item, unit.Concentration); noUnit == nil {
				last = q
			} else if q.U == 0 {
				q = last.At(q.Value)
			}
			list[i] = q
		}
		all = append(all, list...)
	}
	return all, nil
}

// standard is the reference at one level.
type standard struct{ setting, value, u unit.KgPerM3 }

// lookup returns a function that finds the reference of a set, in a log whose
// candidates have the given setpoints, in rising order.
func (y *yardstick) lookup(log *comparisonLog, setpoints []unit.KgPerM3) (func(*calibration.BracketSet) (standard, error), error) {
	field, texts := "reference-concentration", y.request.Concentrations
	if y.parent != nil {
		field, texts = "reference-setpoint", y.request.Settings
	}
	listed, err := quantityList(field, texts, len(setpoints))
	if err != nil {
		return nil, err
	}
	if len(listed) > 1 && len(listed) != len(setpoints) {
		return nil, job.Invalid(field, "--%s has %d values, and the log %d setpoint(s): give one for each, from the lowest setpoint up", field, len(listed), len(setpoints))
	}
	var relative unit.Quantity
	if y.request.Uncertainty != "" {
		if relative, err = relativeUncertainty(y.request.Uncertainty); err != nil {
			return nil, job.Invalid("reference-uncertainty", "--reference-uncertainty %w", err)
		}
	}
	return func(set *calibration.BracketSet) (standard, error) {
		var fromFlag standard
		if listed != nil {
			i, _ := slices.BinarySearch(setpoints, set.Candidates[0].Setpoint)
			fromFlag.value, fromFlag.u = restated(listed[min(i, len(listed)-1)], y.conditions)
		}
		if y.parent != nil {
			return y.certified(log, set, fromFlag.value)
		}
		return stated(log, set, fromFlag, relative.U)
	}, nil
}

// inColumn returns the reference concentration that a set's rows give, if any.
func inColumn(log *comparisonLog, set *calibration.BracketSet) standard {
	r := set.References[0]
	if r.Standard == 0 {
		r = set.Candidates[0]
	}
	return standard{value: r.Standard, u: log.uncertainties[r.Row]}
}

func stated(log *comparisonLog, set *calibration.BracketSet, fromFlag standard, relative float64) (standard, error) {
	s := inColumn(log, set)
	switch {
	case s.value == 0 && fromFlag.value == 0:
		return s, log.rows[set.References[0].Row].Errorf(standardColumn, "the reference's concentration is missing: fill it in")
	case s.value == 0:
		s = fromFlag
	case fromFlag.value > 0:
		log.base.Warn("the column gives the reference's concentrations, so --reference-concentration supplies only a relative uncertainty")
		s.u = cmp.Or(s.u, s.value*fromFlag.u/fromFlag.value)
	}
	if s.u > 0 && relative > 0 {
		return s, job.Invalid("reference-uncertainty", "the reference's concentration has an uncertainty already: state it only once")
	}
	s.u = cmp.Or(s.u, s.value*unit.KgPerM3(relative))
	return s, nil
}

// certified reads the parent at the reference's setting. Unless another is
// given, that is the candidate's, as in a comparison at equal nominal outputs.
func (y *yardstick) certified(log *comparisonLog, set *calibration.BracketSet, setting unit.KgPerM3) (standard, error) {
	record, row := &y.parent.Record, log.rows[set.References[0].Row]
	setting = cmp.Or(setting, set.References[0].Setpoint, set.Candidates[0].Setpoint)
	if setting == 0 && len(record.Levels) != 1 {
		return standard{}, job.Invalid("reference-setpoint", "the certificate has %d levels: give the reference's setting with --reference-setpoint or a column setpoint", len(record.Levels))
	}
	if setting == 0 {
		setting = unit.KgPerM3(micrograms.ToSI(record.Levels[0].Setpoint))
	}
	value, u, err := record.At(micrograms.FromSI(float64(setting)))
	if err != nil {
		return standard{}, row.Errorf(nil, "%s does not cover this level: %w; --reference-setpoint gives the reference's own setting", y.request.Certificate, err)
	}
	s := standard{setting, unit.KgPerM3(micrograms.ToSI(value)), unit.KgPerM3(micrograms.ToSI(u))}
	near := func(a, b unit.KgPerM3) bool { return math.Abs(float64(a-b)) <= float64(max(s.u, 1e-4*b)) }
	if column := inColumn(log, set).value; column > 0 && !near(column, s.value) && !near(column, s.setting) {
		return s, row.Errorf(standardColumn, "the certificate gives %.6g µg/m³ here: remove the column or, if it holds the reference's setting, name it reference_setpoint", value)
	}
	return s, nil
}
