package chain

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hgkit/hgkit/internal/job"
	"github.com/hgkit/hgkit/internal/report"
	"github.com/hgkit/hgkit/measure/unit"
	"github.com/hgkit/hgkit/metrology/calibration"
	"github.com/hgkit/hgkit/metrology/certificate"
)

// ComparedSet is one run of alternating readings.
type ComparedSet struct {
	Start          string    `json:"start"`
	End            string    `json:"end"`
	Ratios         []float64 `json:"ratios"`
	Ratio          float64   `json:"ratio"`
	RSD            float64   `json:"rsd_percent"`
	UStability     float64   `json:"u_stability" doc:"of the ratio"`
	URepeatability float64   `json:"u_repeatability" doc:"of the ratio"`
}

// ComparedLevel is a candidate's concentration at one setpoint. Its components
// are standard uncertainties of the concentration, and null if not stated.
type ComparedLevel struct {
	Setpoint         *report.Quantity `json:"setpoint,omitempty"`
	Reference        report.Quantity  `json:"reference"`
	Ratio            report.Quantity  `json:"ratio"`
	Concentration    report.Quantity  `json:"concentration"`
	Deviation        *float64         `json:"deviation_percent,omitempty" doc:"100 (concentration/setpoint - 1)"`
	UComparison      float64          `json:"u_comparison"`
	UReproducibility *float64         `json:"u_reproducibility"`
	UReference       *float64         `json:"u_reference"`
	WithinDay        float64          `json:"within_day_rsd_percent" doc:"of single ratios within a set"`
	BetweenDays      *DayToDay        `json:"between_days,omitempty" doc:"of the daily means"`
	Sets             []ComparedSet    `json:"sets,omitempty"`

	transfer calibration.Transfer
	sets     []calibration.BracketSet
	setting  unit.KgPerM3 // the reference's, if it is known
}

// placedSet is a set with all that decides which level it belongs to.
type placedSet struct {
	calibration.BracketSet
	levelKey
	channel, candidate string
}

type levelKey struct {
	setpoint unit.KgPerM3
	standard standard
}

// place finds the reference of every set, and sorts the sets by level.
func (r *CompareResult) place(y *yardstick) ([]placedSet, error) {
	var all []placedSet
	var setpoints []unit.KgPerM3
	for _, c := range r.log.channels {
		y.checkDates(r.log, c.Sets)
		for _, s := range c.Sets {
			first := s.Candidates[0]
			all = append(all, placedSet{s, levelKey{setpoint: first.Setpoint}, c.name, first.Candidate})
			setpoints = append(setpoints, first.Setpoint)
		}
	}
	find, err := y.lookup(r.log, slices.Compact(slices.Sorted(slices.Values(setpoints))))
	if err != nil {
		return nil, err
	}
	for i := range all {
		if all[i].standard, err = find(&all[i].BracketSet); err != nil {
			return nil, err
		}
	}
	slices.SortStableFunc(all, func(a, b placedSet) int {
		return cmp.Or(strings.Compare(a.candidate, b.candidate), cmp.Compare(a.setpoint, b.setpoint), cmp.Compare(a.standard.value, b.standard.value))
	})
	if n := len(grouped(all, placedSet.key)); n > maxLevels {
		return nil, r.log.table.Errorf("%d levels are more than the limit of %d", n, maxLevels)
	}
	r.remarkOnJumps(all)
	return all, cmp.Or(r.checkSharedReferences(all), r.checkSensitivity(all))
}

// checkSharedReferences catches a change of the reference that the log does
// not mark. The readings on both sides of it then pass for one gas.
func (r *CompareResult) checkSharedReferences(all []placedSet) error {
	takenFor := map[int]unit.KgPerM3{}
	for _, s := range all {
		for _, reading := range s.References {
			if other, shared := takenFor[reading.Row]; shared && other != s.standard.value {
				return r.log.rows[reading.Row].Errorf(nil, "this reference reading brackets two levels, at which the reference is %.6g and %.6g %s: "+
					"give the reference's rows their setpoint or, if it was not changed, give it one value for both",
					r.unit.FromSI(float64(other)), r.unit.FromSI(float64(s.standard.value)), report.Symbol(r.unit.String()))
			}
			takenFor[reading.Row] = s.standard.value
		}
	}
	return nil
}

// remarkOnJumps points to readings that drift cannot explain, such as a spike
// or a wrong label.
func (r *CompareResult) remarkOnJumps(all []placedSet) {
	const tolerated = 0.1
	var lines []int
	for _, s := range all {
		for _, readings := range [][]calibration.Reading{s.References, s.Candidates} {
			for i, reading := range readings[1:] {
				if math.Abs(reading.Response-readings[i].Response) > tolerated*math.Abs(readings[i].Response) {
					lines = append(lines, r.log.rows[reading.Row].Line)
				}
			}
		}
	}
	if lines != nil {
		r.Warnf("within a set, the response to one generator jumps by more than %g %% at %s: the readings stay in unless a column valid marks them", 100*tolerated, listLines(lines))
	}
}

func (s placedSet) key() levelKey     { return s.levelKey }
func (s placedSet) inChannel() string { return s.channel }

// checkSensitivity catches reference concentrations that are given for the
// wrong levels: the analyzer's response to them is then far from proportional.
func (r *CompareResult) checkSensitivity(all []placedSet) error {
	const tolerated = 1.25
	for _, sets := range grouped(all, placedSet.inChannel) {
		low, high := math.Inf(1), 0.0
		for _, s := range sets {
			sensitivity := s.References[1].Response / float64(s.standard.value)
			low, high = min(low, sensitivity), max(high, sensitivity)
		}
		oneValue := len(grouped(sets, func(s placedSet) unit.KgPerM3 { return s.standard.value })) == 1
		switch {
		case high <= tolerated*low:
		case oneValue && len(grouped(sets, placedSet.key)) > 1:
			return job.Invalid("reference-concentration", "the reference has one concentration for all levels, but its response changes %.3g-fold: give a list with one for each level", high/low)
		default:
			r.Warnf("the analyzer's response per unit of reference concentration changes %.3g-fold between sets: check the setpoints and the reference's concentration at each", high/low)
		}
	}
	return nil
}

func (r *CompareResult) evaluate(y *yardstick) error {
	all, err := r.place(y)
	if err != nil {
		return err
	}
	for _, own := range grouped(all, func(s placedSet) string { return s.candidate }) {
		first := len(r.Channels)
		if err := r.addChannels(own); err != nil {
			return err
		}
		candidate := ComparedCandidate{Name: own[0].candidate}
		for _, sets := range grouped(own, placedSet.key) {
			level, err := r.meanLevel(sets)
			if err != nil {
				return err
			}
			candidate.Levels = append(candidate.Levels, level)
		}
		if err := r.fit(&candidate, r.Channels[first:]); err != nil {
			return err
		}
		r.Candidates = append(r.Candidates, candidate)
	}
	r.remarkOnOmissions(y.parent)
	return nil
}

const ofReproducibility, ofReference = "reproducibility", "reference's uncertainty"

func (r *CompareResult) remarkOnOmissions(parent *certificate.Document) {
	if slices.Contains(r.NotStated, ofReproducibility) {
		r.Warn("the uncertainty leaves out the reproducibility, which is not stated: give --reproducibility, or measure a second set")
	}
	switch unknown := slices.Contains(r.NotStated, ofReference); {
	case unknown && parent == nil:
		r.Warn("the uncertainty leaves out that of the reference, which is not stated: give it after +-, or with --reference-uncertainty")
	case unknown:
		r.Warn("the uncertainty leaves out that of the reference, which its certificate does not state")
	case parent != nil && len(parent.NotStated) > 0:
		r.NotStated = append(r.NotStated, "part of the "+ofReference)
		r.Warnf("the reference's certificate leaves out what was not stated: %s", strings.Join(parent.NotStated, ", "))
	}
}

func (r *CompareResult) addChannels(own []placedSet) error {
	channels := grouped(own, placedSet.inChannel)
	slices.SortFunc(channels, func(a, b []placedSet) int { return strings.Compare(a[0].channel, b[0].channel) })
	for _, inChannel := range channels {
		channel := ComparedChannel{Name: inChannel[0].channel, Candidate: inChannel[0].candidate}
		for _, sets := range grouped(inChannel, placedSet.key) {
			transfer, err := r.transfer(sets)
			if err != nil {
				return err
			}
			level := r.describe(transfer, sets, len(sets) > 1)
			for _, s := range sets {
				level.Sets = append(level.Sets, ComparedSet{r.log.show(s.Start()), r.log.show(s.End()), s.Ratios, s.Ratio, 100 * s.SD / s.Ratio, s.UStability, s.URepeatability})
			}
			channel.Levels = append(channel.Levels, level)
		}
		r.Channels = append(r.Channels, channel)
	}
	return nil
}

func bare(placed []placedSet) []calibration.BracketSet {
	sets := make([]calibration.BracketSet, len(placed))
	for i, s := range placed {
		sets[i] = s.BracketSet
	}
	return sets
}

func (r *CompareResult) transfer(sets []placedSet) (calibration.Transfer, error) {
	s := sets[0].standard
	t, err := calibration.NewTransfer(bare(sets), s.value, s.u, r.request.Reproducibility.SI())
	if err == nil && r.Model == vslModel {
		if t.Setpoint == 0 {
			return t, job.Invalid("model", "the model %s needs the candidate's setpoints", vslModel)
		}
		r.Warnf("%s scales the ratio's uncertainty by the candidate's setpoint, not by the reference's concentration: use it only to reproduce VSL's figures", vslModel)
		t.UStability, t.URepeatability = t.UStability*t.Setpoint/t.Reference, t.URepeatability*t.Setpoint/t.Reference
	}
	return t, err
}

func (r *CompareResult) meanLevel(sets []placedSet) (ComparedLevel, error) {
	var transfers []calibration.Transfer
	repeated := true
	for _, inChannel := range grouped(sets, placedSet.inChannel) {
		t, err := r.transfer(inChannel)
		if err != nil {
			return ComparedLevel{}, err
		}
		transfers, repeated = append(transfers, t), repeated && len(inChannel) > 1
	}
	mean, err := calibration.MeanOfChannels(transfers)
	return r.describe(mean, sets, repeated), err
}

// describe states a level in the result's unit. If it has repeated sets, its
// reproducibility is measured.
func (r *CompareResult) describe(t calibration.Transfer, sets []placedSet, repeated bool) ComparedLevel {
	symbol := r.unit.String()
	in := func(c unit.KgPerM3) float64 { return r.unit.FromSI(float64(c)) }
	component := func(name string, u unit.KgPerM3, known bool) *float64 {
		if known {
			return new(in(u))
		}
		if !slices.Contains(r.NotStated, name) {
			r.NotStated = append(r.NotStated, name)
		}
		return nil
	}
	level := ComparedLevel{
		Reference:        report.Value(report.Tidy(in(t.Reference)), symbol).WithU(in(t.UReference) / t.Ratio),
		Ratio:            report.Value(t.Ratio, "1").WithU(float64(t.UIndependent() / t.Reference)),
		Concentration:    report.Value(in(t.Concentration), symbol).WithU(in(t.U())),
		UComparison:      in(t.UComparison()),
		UReproducibility: component(ofReproducibility, t.UReproducibility, repeated || given(r.request.Reproducibility)),
		UReference:       component(ofReference, t.UReference, t.UReference > 0),
		WithinDay:        100 * calibration.WithinSetRSD(bare(sets)),
		transfer:         t, sets: bare(sets), setting: sets[0].standard.setting,
	}
	if t.Setpoint > 0 {
		level.Setpoint, level.Deviation = new(report.Value(report.Tidy(in(t.Setpoint)), symbol)), new(100*float64(t.Concentration/t.Setpoint-1))
		unitSlip(&r.Base, float64(t.Concentration), float64(t.Setpoint))
	}
	slices.SortStableFunc(level.sets, func(a, b calibration.BracketSet) int { return cmp.Compare(a.Start(), b.Start()) })
	var daily []float64
	for _, day := range grouped(level.sets, func(s calibration.BracketSet) float64 { return math.Floor(float64(s.Start()) / secondsPerDay) }) {
		sum := 0.0
		for _, s := range day {
			sum += s.Ratio * in(t.Reference)
		}
		daily = append(daily, sum/float64(len(day)))
	}
	if p, err := calibration.NewPrecision(daily); err == nil { // it needs two days
		level.BetweenDays = new(dayToDay("", daily, p, symbol))
	}
	return level
}
